#include "escapes.h"

#include "lines.h"

static const char HEX_DIGITS[16] = {'0', '1', '2', '3', '4', '5', '6', '7',
                                    '8', '9', 'A', 'B', 'C', 'D', 'E', 'F'};
enum { SPACE_ESCAPE = sizeof "-U+00A0-" - 1 };

/* What \s matches in Python, and so what parts two words for NLTK. */
static bool is_white(unsigned code) {
    return (code >= 9 && code <= 13) || (code >= 0x1c && code <= 0x20) || code == 0x85 ||
           code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200a) || code == 0x2028 ||
           code == 0x2029 || code == 0x202f || code == 0x205f || code == 0x3000;
}

/* The character of up to three bytes at `at`, or 0. */
static unsigned character_at(const unsigned char *at, size_t left, size_t *size) {
    *size = at[0] < 0x80 ? 1 : at[0] < 0xe0 ? 2 : 3;
    if (*size > left) return 0;
    unsigned code = *size == 1 ? at[0] : at[0] & (0x7fu >> *size);
    for (size_t i = 1; i < *size; i++) code = code << 6 | (at[i] & 0x3f);
    return code;
}

static char *put(char *out, hf_text text) {
    memcpy(out, text.data, text.size);
    return out + text.size;
}

static char *write_word(char *out, hf_text word) {
    static const bool MAY_NEED_ESCAPE[256] = {
        ['\t'] = 1, ['\n'] = 1, ['\v'] = 1, ['\f'] = 1, ['\r'] = 1, [0x1c] = 1,
        [0x1d] = 1, [0x1e] = 1, [0x1f] = 1, [' '] = 1,  ['('] = 1,  [')'] = 1,
        [0xc2] = 1, [0xe1] = 1, [0xe2] = 1, [0xe3] = 1,
    };
    const unsigned char *at = (const unsigned char *)word.data;
    for (size_t left = word.size; left > 0; at++, left--) {
        size_t size = 1;
        unsigned code = MAY_NEED_ESCAPE[*at] ? character_at(at, left, &size) : 0;
        if (code == '(' || code == ')') {
            out = put(out, code == '(' ? HF_TEXT("-LRB-") : HF_TEXT("-RRB-"));
        } else if (code && is_white(code)) {
            out = put(out, HF_TEXT("-U+"));
            for (int shift = 12; shift >= 0; shift -= 4) *out++ = HEX_DIGITS[code >> shift & 15];
            *out++ = '-';
            at += size - 1, left -= size - 1;
        } else {
            *out++ = (char)*at;
        }
    }
    return out;
}

char *hf_write_leaf(char *out, hf_text tag, hf_text word) {
    *out++ = '(';
    out = put(out, hf_text_is(tag, "$(") ? HF_TEXT("$\\(") : tag);
    *out++ = ' ';
    out = write_word(out, word);
    if (out[-1] == '\\') *out++ = ' '; /* or it would escape the bracket */
    *out++ = ')';
    return out;
}

/* The white space that an escape at `at` stands for, or 0. */
static unsigned escaped_space(const char *at, const char *end) {
    if (end - at < SPACE_ESCAPE || !starts(at, end, "-U+") || at[SPACE_ESCAPE - 1] != '-') return 0;
    unsigned code = 0;
    for (int i = 3; i < SPACE_ESCAPE - 1; i++) {
        const char *digit = memchr(HEX_DIGITS, at[i], sizeof HEX_DIGITS);
        if (!digit) return 0;
        code = code << 4 | (unsigned)(digit - HEX_DIGITS);
    }
    return is_white(code) ? code : 0;
}

hf_text hf_unescape(char *room, hf_text word) {
    char *out = room;
    for (const char *at = word.data, *end = at + word.size; at < end; at++) {
        unsigned code = escaped_space(at, end);
        if (!code) {
            if (!starts(at, end, "\\(") && !starts(at, end, "\\)")) *out++ = *at;
            continue;
        }
        if (code >= 0x800) *out++ = (char)(0xe0 | code >> 12);
        if (code >= 0x80) *out++ = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc2);
        *out++ = (char)(code >= 0x80 ? 0x80 | (code & 0x3f) : code);
        at += SPACE_ESCAPE - 1;
    }
    return between(room, out);
}
