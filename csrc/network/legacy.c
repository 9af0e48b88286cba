#include "legacy.h"

#include <math.h>

#include "../weights.h"

typedef float lanes __attribute__((vector_size(4 * HF_LANES), aligned(4), may_alias));

typedef float half_lanes __attribute__((vector_size(2 * HF_LANES)));

/* The order of the sums is written out, and so is the same on every path. */
__attribute__((always_inline)) static inline void
attend_at(const float *query, int width, const float *keys, size_t stride, const float *table,
          const uint8_t *rows, int count, float *restrict scores) {
    const lanes *q = (const lanes *)query;
    for (int i = 0; i < count; i++, keys += stride) {
        const lanes *key = (const lanes *)keys;
        lanes sums[2] = {{0}, {0}};
        if (table) {
            const lanes *row = (const lanes *)(table + (size_t)rows[i] * width);
            for (int j = 0; j < width / HF_LANES; j++) sums[j & 1] += q[j] * (key[j] + row[j]);
        } else {
            for (int j = 0; j < width / HF_LANES; j++) sums[j & 1] += q[j] * key[j];
        }
        union {
            lanes whole;
            half_lanes halves[2];
        } sum = {sums[0] + sums[1]};
        half_lanes half = sum.halves[0] + sum.halves[1];
        scores[i] = (half[0] + half[2]) + (half[1] + half[3]);
    }
}

/* Each path compiles this for itself. At a known width, the query stays in registers. */
__attribute__((always_inline)) static inline void
attend(const float *query, int width, const float *keys, size_t stride, const float *table,
       const uint8_t *rows, int count, float *scores) {
    if (width == HF_WIDE) {
        attend_at(query, HF_WIDE, keys, stride, table, rows, count, scores);
    } else {
        attend_at(query, HF_NARROW, keys, stride, table, rows, count, scores);
    }
}

typedef int32_t whole_lanes __attribute__((vector_size(4 * HF_LANES)));

#define CHOOSE(mask, yes, no) \
    ((lanes)(((whole_lanes)(yes) & (mask)) | ((whole_lanes)(no) & ~(mask))))

/* Terms below exp(-12) of the largest count as 0. The others are good to 1e-5. */
__attribute__((always_inline)) static inline float log_sum(const float *scores, int count,
                                                           float *shares) {
    const whole_lanes lane = {0, 1, 2, 3, 4, 5, 6, 7};
    const lanes zero = {0};
    lanes tops = zero - INFINITY, sums = zero;
    for (int i = 0; i < count; i += HF_LANES) {
        lanes x = *(const lanes *)(scores + i);
        tops = CHOOSE((lane + i < count) & (x > tops), x, tops);
    }
    float top = tops[0];
    for (int j = 1; j < HF_LANES; j++) top = tops[j] > top ? tops[j] : top;
    for (int i = 0; i < count; i += HF_LANES) {
        lanes x = *(const lanes *)(scores + i) - top;
        whole_lanes counts = (lane + i < count) & (x > -12);
        x = CHOOSE(counts, x, zero) * 1.44269504f;
        whole_lanes power = __builtin_convertvector(x - 0.5f, whole_lanes);
        x -= __builtin_convertvector(power, lanes);
        x = 1 + x * (0.69312420f + x * (0.24022349f + x * (0.05590643f + x * 0.00966637f)));
        x = CHOOSE(counts, (whole_lanes)x + power * (1 << 23), zero);
        sums += x;
        if (shares) *(lanes *)(shares + i) = x;
    }
    float sum = ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (int i = 0; shares && i < count; i += HF_LANES) *(lanes *)(shares + i) *= 1 / sum;
    return top + logf(sum);
}

static float log_sum_portable(const float *scores, int count, float *shares) {
    return log_sum(scores, count, shares);
}

static void attend_portable(const float *query, int width, const float *keys, size_t stride,
                            const float *table, const uint8_t *rows, int count, float *scores) {
    attend(query, width, keys, stride, table, rows, count, scores);
}

const hf_legacy_routines hf_portable_legacy = {attend_portable, log_sum_portable};

#if defined(__x86_64__)
__attribute__((target("avx2"))) static void
attend_avx2(const float *query, int width, const float *keys, size_t stride, const float *table,
            const uint8_t *rows, int count, float *scores) {
    attend(query, width, keys, stride, table, rows, count, scores);
}

__attribute__((target("avx2"))) static float log_sum_avx2(const float *scores, int count,
                                                          float *shares) {
    return log_sum(scores, count, shares);
}

const hf_legacy_routines hf_avx2_legacy = {attend_avx2, log_sum_avx2};
#endif
