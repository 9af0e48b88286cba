/* The part of Unicode that word features need. The tables are of one version, and not the system's,
 * so that a model reads a word alike everywhere. */
#ifndef HF_UNICODE_H
#define HF_UNICODE_H

#include "../text.h"

enum {
    HF_UPPER = 1,   /* a letter, as are the next two */
    HF_LOWER = 2,
    HF_CASELESS = 4,
    HF_DIGIT = 8,    /* also ² and ① */
    HF_DECIMAL = 16, /* 0 to 9 in any script */
    HF_CASED = 32,   /* these two tell a final sigma from another */
    HF_CASE_IGNORABLE = 64,
};

enum { HF_LONGEST_DECOMPOSITION = 4, HF_LONGEST_UTF8 = 4 };

unsigned hf_properties(uint32_t character);

/* Read up to `most` characters, and return their number. A byte that is not UTF-8 is U+FFFD. */
int hf_decode(hf_text text, uint32_t *characters, int most);

/* Write one character, and return the place after it. */
char *hf_encode(uint32_t character, char *at);

/* Normalisation form C. `normal` has room for HF_LONGEST_DECOMPOSITION times as many. */
int hf_normalise(const uint32_t *characters, int count, uint32_t *normal);

/* The full lower case, as Python's str.lower gives it. `lower` has room for twice as many. */
int hf_lower_case(const uint32_t *characters, int count, uint32_t *lower);

#endif
