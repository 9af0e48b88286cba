/* One pass over a block that counts its lines and checks its encoding.
 * The inner loops have a fixed length and no branches, so that the compiler makes them vectors. */
#ifndef HF_UTF8_H
#define HF_UTF8_H

#include "text.h"

enum { HF_STRIDE = 128, HF_BEHIND = 3 };

/* Whether a byte cannot follow the three before it (Unicode, table 3-7). */
static inline unsigned char hf_breaks_utf8(const unsigned char *at) {
    unsigned char byte = at[0], last = at[-1];
    unsigned char owed = (last >= 0xc0) | (at[-2] >= 0xe0) | (at[-3] >= 0xf0);
    return (owed ^ ((byte & 0xc0) == 0x80)) | ((byte & 0xfe) == 0xc0) | (byte > 0xf4) |
           ((last == 0xe0) & (byte < 0xa0)) | ((last == 0xed) & (byte > 0x9f)) |
           ((last == 0xf0) & (byte < 0x90)) | ((last == 0xf4) & (byte > 0x8f));
}

/* Count the newlines, and point `bad` at the first byte that breaks UTF-8, if one does. */
static inline int64_t hf_count_lines(const char *start, const char *end, const char **bad) {
    size_t size = (size_t)(end - start);
    unsigned char earlier_bits = 0, padded[HF_BEHIND + HF_STRIDE];
    int64_t lines = 0;
    *bad = NULL;
    for (size_t at = 0; size > 0 && at <= size; at += HF_STRIDE) {
        const unsigned char *text = (const unsigned char *)start + at;
        if (at == 0 || size - at < HF_STRIDE) {
            size_t behind = at ? HF_BEHIND : 0;
            size_t ahead = size - at < HF_STRIDE ? size - at : HF_STRIDE;
            memset(padded, 0, sizeof padded);
            memcpy(padded + HF_BEHIND - behind, text - behind, behind + ahead);
            text = padded + HF_BEHIND;
        }
        unsigned char newlines = 0, bits = 0, broken = 0;
        for (int i = 0; i < HF_STRIDE; i++) {
            newlines += text[i] == '\n';
            bits |= text[i];
        }
        lines += newlines;
        if ((bits | earlier_bits) >= 0x80) {
            for (int i = 0; i < HF_STRIDE; i++) broken |= hf_breaks_utf8(text + i);
        }
        for (int i = 0; broken && !*bad; i++) {
            if (hf_breaks_utf8(text + i)) *bad = start + at + i;
        }
        earlier_bits = bits;
    }
    return lines;
}

#endif
