#include "unicode.h"

typedef struct {
    uint32_t first; /* it reaches to the next run's */
    uint8_t properties, combining_class;
    int32_t to_lower;
} run;

typedef struct {
    uint32_t whole, first, second; /* the second may be 0 */
} decomposition;

#include "unicode_tables.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Hangul syllables are composed by arithmetic (Unicode, section 3.12). */
enum {
    SYLLABLE = 0xac00, LEAD = 0x1100, VOWEL = 0x1161, TRAIL = 0x11a7,
    LEADS = 19, VOWELS = 21, TRAILS = 28,
};

enum { FIRST_MARK = 0x300, SIGMA = 0x3a3, FINAL_SIGMA = 0x3c2, DOTTED_I = 0x130, DOT = 0x307 };

static const run *run_of(uint32_t character) {
    const run *low = RUNS;
    for (size_t size = COUNT(RUNS); size > 1; size -= size / 2) {
        if (low[size / 2].first <= character) low += size / 2;
    }
    return low;
}

unsigned hf_properties(uint32_t character) { return run_of(character)->properties; }

int hf_decode(hf_text text, uint32_t *characters, int most) {
    const unsigned char *at = (const unsigned char *)text.data, *end = at + text.size;
    int count = 0;
    for (; at < end && count < most; count++) {
        uint32_t character = *at++;
        if (character >= 0x80) {
            int owed = character >= 0xf0 ? 3 : character >= 0xe0 ? 2 : character >= 0xc0 ? 1 : -1;
            character &= 0x3fu >> (owed & 3);
            for (; owed > 0 && at < end && (*at & 0xc0) == 0x80; owed--) {
                character = character << 6 | (*at++ & 0x3f);
            }
            if (owed != 0 || character > 0x10ffff) character = 0xfffd;
        }
        characters[count] = character;
    }
    return count;
}

char *hf_encode(uint32_t character, char *at) {
    int more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    *at++ = (char)(more ? 0xff80 >> more | character >> 6 * more : character);
    while (more-- > 0) *at++ = (char)(0x80 | (character >> 6 * more & 0x3f));
    return at;
}

/* Append the canonical decomposition. Hangul syllables stay whole, as they would be joined again.
 */
static int decompose(uint32_t character, uint32_t *out, int count) {
    const decomposition *low = DECOMPOSITIONS;
    for (size_t size = COUNT(DECOMPOSITIONS); size > 1; size -= size / 2) {
        if (low[size / 2].whole <= character) low += size / 2;
    }
    if (low->whole == character) {
        count = decompose(low->first, out, count);
        return low->second ? decompose(low->second, out, count) : count;
    }
    int at = count, class = run_of(character)->combining_class;
    for (; class > 0 && at > 0 && run_of(out[at - 1])->combining_class > class; at--) {
        out[at] = out[at - 1];
    }
    out[at] = character;
    return count + 1;
}

/* The character that two make, or 0. */
static uint32_t composed(uint32_t first, uint32_t second) {
    if (first - LEAD < LEADS && second - VOWEL < VOWELS) {
        return SYLLABLE + ((first - LEAD) * VOWELS + second - VOWEL) * TRAILS;
    }
    if (first - SYLLABLE < LEADS * VOWELS * TRAILS && (first - SYLLABLE) % TRAILS == 0) {
        return second - TRAIL - 1 < TRAILS - 1 ? first + second - TRAIL : 0;
    }
    const uint16_t *low = COMPOSITIONS;
    for (size_t size = COUNT(COMPOSITIONS); size > 1; size -= size / 2) {
        const decomposition *d = &DECOMPOSITIONS[low[size / 2]];
        if (d->first < first || (d->first == first && d->second <= second)) low += size / 2;
    }
    const decomposition *d = &DECOMPOSITIONS[*low];
    return d->first == first && d->second == second ? d->whole : 0;
}

/* Whether a character is normal whatever stands beside it: early Latin, and the common Han. */
static bool is_inert(uint32_t character) {
    return character < FIRST_MARK || (character >= 0x4e00 && character < 0xa000);
}

int hf_normalise(const uint32_t *characters, int count, uint32_t *normal) {
    int size = 0, kept = 0, starter = -1, last_class = 0;
    for (; size < count && is_inert(characters[size]); size++) normal[size] = characters[size];
    if (size == count) return count;
    size = 0;
    for (int i = 0; i < count; i++) size = decompose(characters[i], normal, size);
    for (int i = 0; i < size; i++) {
        int class = run_of(normal[i])->combining_class;
        bool reaches = starter >= 0 && (starter == kept - 1 || last_class < class);
        uint32_t whole = reaches ? composed(normal[starter], normal[i]) : 0;
        if (whole) {
            normal[starter] = whole;
        } else {
            starter = class == 0 ? kept : starter;
            normal[kept++] = normal[i], last_class = class;
        }
    }
    return kept;
}

/* Whether the nearest character that counts, going from `at` by `step`, has a case. */
static bool meets_cased(const uint32_t *characters, int count, int at, int step) {
    for (at += step; at >= 0 && at < count; at += step) {
        unsigned properties = hf_properties(characters[at]);
        if (!(properties & HF_CASE_IGNORABLE)) return properties & HF_CASED;
    }
    return false;
}

int hf_lower_case(const uint32_t *characters, int count, uint32_t *lower) {
    int size = 0;
    for (int i = 0; i < count; i++) {
        uint32_t c = characters[i];
        if (c < 0x80) {
            lower[size++] = c - 'A' < 26 ? c + ('a' - 'A') : c;
        } else if (c == SIGMA && meets_cased(characters, count, i, -1) &&
                   !meets_cased(characters, count, i, 1)) {
            lower[size++] = FINAL_SIGMA;
        } else {
            lower[size++] = c + (uint32_t)run_of(c)->to_lower;
            if (c == DOTTED_I) lower[size++] = DOT;
        }
    }
    return size;
}
