/* The one reader of bracket notation: bytes in, one event at a time out. It allocates nothing,
 * reads nothing outside the text it was given, and reads a subtree's text the same way wherever it
 * stands. Only two things depend on the whole tree: whether a word ends in an unescaped ")", and
 * whether an ID node stands beside the tree. docs/formats.md defines the notation. */
#ifndef HF_LEXER_H
#define HF_LEXER_H

#include "text.h"

/* Refused beyond these, before any work that grows with them. */
enum {
    HF_MAX_WORDS = 5000,
    HF_MAX_CANDIDATES = 100000,
    HF_MAX_DEPTH = 10000,
    HF_MAX_CHILDREN = 5000,
};

typedef enum {
    HF_OPEN,  /* "(LABEL" of a phrase; the label may be empty */
    HF_LEAF,  /* a whole "(TAG word)" */
    HF_CLOSE, /* the ")" of a phrase */
    HF_END,   /* no text is left */
    HF_BAD,   /* see `cause`; `at` is the place */
} hf_event;

/* Set `at` and `end`, and call hf_lex_preamble before each tree. */
typedef struct {
    const char *at, *end;
    hf_text label;     /* after HF_OPEN and HF_LEAF */
    hf_text word;      /* after HF_LEAF; may be empty, and may hold spaces and brackets */
    double score;      /* after hf_lex_preamble, if `scored` */
    bool scored;
    const char *cause; /* after HF_BAD: a static string */
    const char *tree;  /* the bracket at which hf_lex_preamble stopped */
    int closers;       /* private: which words of this tree end in ")" */
} hf_lexer;

/* Read the next event inside a tree. */
hf_event hf_lex(hf_lexer *lexer);

/* Move to the next tree of a sentence's block, over any header, comment and score. Returns HF_OPEN
 * with `at` on the tree's bracket, HF_END, or HF_BAD. The score is the first number on the last
 * line of numbers before the tree. */
hf_event hf_lex_preamble(hf_lexer *lexer);

/* Read a number as C, Java or Python print it, whatever the locale. Returns its end, or NULL. */
const char *hf_read_number(const char *at, const char *end, double *value);

/* Write "(TAG word)" so that it reads back as the same leaf, with round brackets in the word as
 * -LRB- and -RRB-. `out` needs hf_leaf_room bytes. Returns the end of what was written. */
char *hf_write_leaf(char *out, hf_text tag, hf_text word);

static inline size_t hf_leaf_room(hf_text tag, hf_text word) {
    return tag.size + 5 * word.size + 3;
}

/* The word alone, escaped in the same way, in at most 5 * word.size bytes. */
char *hf_write_word(char *out, hf_text word);

#endif
