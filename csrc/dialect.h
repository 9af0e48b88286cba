/* Treebanks that use brackets otherwise than the Penn Treebank's merged files do. Only the file can
 * say whether "(NP a b)" is two words, or "0" a word at all. So its dialect is told from a sample,
 * and its trees are rewritten for the lexer, which knows of no dialect. */
#ifndef HF_DIALECT_H
#define HF_DIALECT_H

#include "text.h"

/* A dialect is a set of these. */
enum {
    HF_UNTAGGED = 1,        /* (NP the boat) */
    HF_BRACKETED_WORDS = 2, /* (NN (boat)) */
    HF_BARE_TRACES = 4,     /* (NP-SBJ *con*), (C 0) and (CODE <P_1>) */
    HF_FEATURES = 8,        /* (NC##lem=chat## chat) */
};

/* The dialect of the trees in a text; 0 for the standard one. */
int hf_dialect_of(const char *at, const char *end);

/* Write a sound tree and the text around it in the standard dialect, with each word on the line
 * where it was. `out` needs hf_standard_room bytes. Returns the end of what was written. */
char *hf_write_standard(char *out, int dialect, const char *at, const char *end);

static inline size_t hf_standard_room(size_t size) { return 12 * size; }

#endif
