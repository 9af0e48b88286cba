/* The one reader of bracket notation: bytes in, one event at a time out. It allocates nothing,
 * never reads outside [at, end), and reads a subtree's text the same way wherever it stands. */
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

typedef struct {
    const char *at, *end;
    hf_text label;     /* after HF_OPEN and HF_LEAF */
    hf_text word;      /* after HF_LEAF */
    double score;      /* after hf_lex_preamble, if `scored` */
    bool scored;
    const char *cause; /* after HF_BAD: a static string */
} hf_lexer;

/* Read the next event inside a tree. */
hf_event hf_lex(hf_lexer *lexer);

/* Move to the next tree of a sentence's block, over any header, comment and score. Returns HF_OPEN
 * with `at` on the tree's bracket, HF_END, or HF_BAD. The score is the first number on the last
 * line of numbers before the tree. */
hf_event hf_lex_preamble(hf_lexer *lexer);

#endif
