/* How a word is spelt in a tree, so that we and NLTK read it back as the one word that it was. */
#ifndef HF_ESCAPES_H
#define HF_ESCAPES_H

#include "text.h"

/* Write "(TAG word)", with round brackets in the word as -LRB- and -RRB-, and white space as
 * -U+00A0- and the like. `out` needs hf_leaf_room bytes. Returns the end of what was written. */
char *hf_write_leaf(char *out, hf_text tag, hf_text word);

static inline size_t hf_leaf_room(hf_text tag, hf_text word) {
    return tag.size + 8 * word.size + 5;
}

/* A word as the lexer found it, with its escapes of white space and its "\(" and "\)" undone.
 * The result is in `room`, which needs word.size bytes. */
hf_text hf_unescape(char *room, hf_text word);

#endif
