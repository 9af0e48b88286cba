#include "text.h"

/* Read one character of a word, undoing the Penn Treebank's escapes. */
static char next_character(hf_text *word) {
    static const char escapes[][7] = {"-LRB-(", "-RRB-)", "-LSB-[", "-RSB-]", "-LCB-{", "-RCB-}"};
    const char *at = word->data;
    char character = at[0];
    size_t width = 1;
    if (character == '-' && word->size >= 5) {
        for (size_t i = 0; i < sizeof escapes / sizeof *escapes; i++) {
            if (memcmp(at, escapes[i], 5) == 0) {
                character = escapes[i][5];
                width = 5;
            }
        }
    } else if (character == '\\' && word->size >= 2 && (at[1] == '/' || at[1] == '*')) {
        character = at[1];
        width = 2;
    }
    word->data += width;
    word->size -= width;
    return character;
}

bool hf_same_word(hf_text a, hf_text b) {
    if (hf_text_equal(a, b)) return true;
    while (a.size > 0 && b.size > 0) {
        if (next_character(&a) != next_character(&b)) return false;
    }
    return a.size == b.size;
}

uint64_t hf_word_hash(hf_text word) {
    uint64_t hash = UINT64_C(0xbb67ae8584caa73b);
    while (word.size > 0) hash = hf_mix(hash, (unsigned char)next_character(&word));
    return hash;
}
