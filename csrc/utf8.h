/* One pass over a block that counts its lines and checks its encoding. */
#ifndef HF_UTF8_H
#define HF_UTF8_H

#include "text.h"

/* The size of the character at `at`, or 0 if it is not UTF-8 (Unicode, table 3-7). */
static inline size_t hf_character_size(const unsigned char *at, size_t room) {
    if (at[0] < 0x80) return 1;
    size_t size = at[0] < 0xe0 ? 2 : at[0] < 0xf0 ? 3 : 4;
    if (at[0] < 0xc2 || at[0] > 0xf4 || room < size) return 0;
    if (at[1] < (at[0] == 0xe0 ? 0xa0 : at[0] == 0xf0 ? 0x90 : 0x80)) return 0;
    if (at[1] > (at[0] == 0xed ? 0x9f : at[0] == 0xf4 ? 0x8f : 0xbf)) return 0;
    for (size_t i = 2; i < size; i++) {
        if ((at[i] & 0xc0) != 0x80) return 0;
    }
    return size;
}

/* Check the characters that start before `stop`. Returns the end of the last, or the bad byte. */
static inline size_t hf_check_utf8(const unsigned char *text, size_t at, size_t stop, size_t size) {
    while (at < stop) {
        uint64_t chunk = 0x80;
        if (stop - at >= 8) memcpy(&chunk, text + at, 8);
        size_t step = chunk & UINT64_C(0x8080808080808080) ? hf_character_size(text + at, size - at) : 8;
        if (step == 0) break;
        at += step;
    }
    return at;
}

/* Count the newlines, and point `bad` at the first byte that is not UTF-8, if there is one. */
static inline int64_t hf_count_lines(const char *start, const char *end, const char **bad) {
    enum { STRIDE = 128 }; /* a fixed length, so that the compiler makes the inner loop vectors */
    const unsigned char *text = (const unsigned char *)start;
    size_t size = (size_t)(end - start), checked = 0;
    int64_t lines = 0;
    *bad = NULL;
    for (size_t at = 0; at < size; at += STRIDE) {
        unsigned char newlines = 0, bits = 0;
        size_t stop = size - at < STRIDE ? size : at + STRIDE;
        if (size - at >= STRIDE) {
            for (size_t i = 0; i < STRIDE; i++) newlines += text[at + i] == '\n', bits |= text[at + i];
        } else {
            for (size_t i = at; i < stop; i++) newlines += text[i] == '\n', bits |= text[i];
        }
        lines += newlines;
        if (bits < 0x80 || *bad) continue;
        checked = hf_check_utf8(text, checked > at ? checked : at, stop, size);
        if (checked < stop) *bad = start + checked;
    }
    return lines;
}

#endif
