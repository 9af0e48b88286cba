#include "text.h"

/* Read one character of a word, undoing the Penn Treebank's escapes. All double quotes are one, and
 * so are all single ones, and the two spaces that a word may hold. */
static inline char next_character(hf_text *word) {
    static const struct {
        char spelling[6], character;
    } SPELLINGS[] = {
        {"-LRB-", '('}, {"-RRB-", ')'}, {"-LSB-", '['},   {"-RSB-", ']'},   {"-LCB-", '{'},
        {"-RCB-", '}'}, {"\\/", '/'},   {"\\*", '*'},     {"``", '"'},      {"''", '"'},
        {"`", '\''},    {"\u00a0", ' '}, {"\u201c", '"'}, {"\u201d", '"'}, {"\u2018", '\''},
        {"\u2019", '\''},
    };
    static const bool STARTS_ONE[256] = {['-'] = 1,  ['\\'] = 1, ['`'] = 1,
                                         ['\''] = 1, [0xc2] = 1, [0xe2] = 1};
    char character = word->data[0];
    size_t width = 1;
    if (STARTS_ONE[(unsigned char)character]) {
        for (size_t i = 0; i < sizeof SPELLINGS / sizeof *SPELLINGS; i++) {
            const char *spelling = SPELLINGS[i].spelling;
            size_t size = *spelling == character ? strlen(spelling) : SIZE_MAX;
            if (size > word->size || memcmp(word->data, spelling, size) != 0) continue;
            character = SPELLINGS[i].character;
            width = size;
            break;
        }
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

uint64_t hf_letters_hash(uint64_t hash, hf_text word) {
    while (word.size > 0) {
        char character = next_character(&word);
        if (!hf_is_space(character)) hash = hf_mix(hash + 1, (unsigned char)character);
    }
    return hash;
}
