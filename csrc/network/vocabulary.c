#include "vocabulary.h"

#define ROW_BITS ((uint64_t)HF_MOST_EMBEDDINGS - 1)

static inline uint64_t key_of(char kind, hf_text text) {
    return hf_mix(hf_hash(text), (uint64_t)kind) & ~ROW_BITS;
}

static inline size_t home_of(uint64_t key, size_t size) { return (size_t)(key >> 32) & (size - 1); }

static inline size_t slot_of(const uint64_t *slots, size_t size, uint64_t key) {
    size_t at = home_of(key, size);
    while (slots[at] != 0 && (slots[at] & ~ROW_BITS) != key) at = (at + 1) & (size - 1);
    return at;
}

static inline int32_t row_of(const hf_vocabulary *v, uint64_t key) {
    return (int32_t)(v->slots[slot_of(v->slots, v->size, key)] & ROW_BITS);
}

size_t hf_vocabulary_size(size_t features) {
    size_t size = 2;
    while (2 * size <= 3 * features) size *= 2;
    return size;
}

void hf_vocabulary_add(uint64_t *slots, size_t size, char kind, hf_text text, int32_t row) {
    uint64_t key = key_of(kind, text);
    slots[slot_of(slots, size, key)] = key | (uint64_t)row;
}

void hf_vocabulary_copy(uint64_t *slots, size_t size, const hf_vocabulary *other) {
    for (const uint64_t *old = other->slots; old < other->slots + other->size; old++) {
        if (*old != 0) slots[slot_of(slots, size, *old & ~ROW_BITS)] = *old;
    }
}

bool hf_vocabulary_is_sound(const hf_vocabulary *v, int rows) {
    size_t free = 0, wild = 0;
    for (size_t i = 0; i < v->size; i++) {
        free += v->slots[i] == 0;
        wild += (v->slots[i] & ROW_BITS) >= (uint64_t)rows;
    }
    return (v->size & (v->size - 1)) == 0 && free > 0 && wild == 0;
}

static void find_keys(const hf_word *word, uint64_t *keys) {
    hf_features features;
    hf_word_features(word, &features);
    for (int i = 0; i < HF_WORD_FEATURES; i++)
        keys[i] = key_of(features.kinds[i], features.texts[i]);
}

/* All keys come first, so that their slots are on their way from memory together. */
int32_t *hf_feature_rows(hf_arena *arena, const hf_vocabulary *v, const hf_text *words, int count) {
    const int n_keys = count * HF_WORD_FEATURES;
    int32_t *rows = hf_allocate(arena, (size_t)n_keys + 2 * HF_WORD_FEATURES, sizeof(int32_t));
    uint64_t *keys = hf_allocate(arena, (size_t)n_keys, sizeof(uint64_t));
    hf_word word;
    for (int i = 0; i < n_keys; i += HF_WORD_FEATURES) {
        hf_plain_word(*words++, &word);
        find_keys(&word, keys + i);
        for (int j = i; j < i + HF_WORD_FEATURES; j++)
            __builtin_prefetch(v->slots + home_of(keys[j], v->size));
    }
    for (int i = 0; i < n_keys; i++) rows[HF_WORD_FEATURES + i] = row_of(v, keys[i]);
    for (int i = 0; i < HF_WORD_FEATURES; i++)
        rows[i] = HF_START_ROW, rows[HF_WORD_FEATURES + n_keys + i] = HF_END_ROW;
    return rows;
}

static int unknown_features(const hf_vocabulary *v, const hf_word *word) {
    uint64_t keys[HF_WORD_FEATURES];
    int unknown = 0;
    find_keys(word, keys);
    for (int i = 0; i < HF_WORD_FEATURES; i++) unknown += row_of(v, keys[i]) == HF_UNKNOWN_ROW;
    return unknown;
}

static hf_text familiar(hf_arena *arena, const hf_vocabulary *v, hf_text text) {
    hf_word word, respelt;
    hf_plain_word(text, &word);
    int fewest = -1;
    for (int style = 0; style < HF_MARK_STYLES && hf_with_ascii_marks(&word, style, &respelt);
         style++) {
        int unknown = unknown_features(v, &respelt);
        if (fewest < 0) fewest = unknown_features(v, &word);
        if (unknown < fewest) {
            char *room = hf_allocate(arena, (size_t)respelt.size, HF_LONGEST_UTF8);
            text = hf_text_of(room, hf_word_text(&respelt, room)), fewest = unknown;
        }
    }
    return text;
}

const hf_text *hf_familiar_words(hf_arena *arena, const hf_vocabulary *v, const hf_text *words,
                                 int count) {
    hf_text *read = hf_allocate(arena, (size_t)count, sizeof(hf_text));
    for (int i = 0; i < count; i++) {
        char all = 0;
        for (size_t j = 0; j < words[i].size; j++) all |= words[i].data[j];
        read[i] = all & 0x80 ? familiar(arena, v, words[i]) : words[i];
    }
    return read;
}
