/* The sums that score the encoders of model version 2. Those keep their trees only if these keep
 * their order. */
#ifndef HF_LEGACY_H
#define HF_LEGACY_H

#include <stddef.h>
#include <stdint.h>

enum { HF_WIDE = 96, HF_NARROW = 48 }; /* the sizes of their vectors */

typedef struct {
    /* scores[i] = query . (keys[i] + table[rows[i]]), where a key starts every `stride` floats and
     * all vectors have `width` floats, HF_WIDE or HF_NARROW. `table` may be NULL. */
    void (*attend)(const float *query, int width, const float *keys, size_t stride,
                   const float *table, const uint8_t *rows, int count, float *scores);
    /* The logarithm of the sum of exp(scores[i]), which may be -inf but not all of them. Unless
     * `shares` is NULL, it gets each term's share of that sum. Both have room for whole lanes. */
    float (*log_sum)(const float *scores, int count, float *shares);
} hf_legacy_routines;

extern const hf_legacy_routines hf_portable_legacy, hf_avx2_legacy;

#endif
