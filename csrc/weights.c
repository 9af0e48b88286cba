#include "weights.h"

#include <stdlib.h>
#include <sys/mman.h>

#define STIR 0x9e3779b1u
#define SPREAD 0x85ebca6bu

static void locate_portable(const hf_template *templates, int n_templates, const uint32_t *atoms,
                            int stride, int bits, uint32_t *restrict slots) {
    for (const hf_template *t = templates; t < templates + n_templates; t++, slots += stride) {
        for (int i = 0; i < stride; i++) slots[i] = t->seed;
        if (t->size == 0) continue;
        for (int a = 0; a < t->size; a++) {
            const uint32_t *row = atoms + (size_t)t->atoms[a] * stride;
            for (int i = 0; i < stride; i++) {
                uint32_t hash = (slots[i] ^ row[i]) * STIR;
                slots[i] = hash ^ (hash >> 15);
            }
        }
        for (int i = 0; i < stride; i++) slots[i] = slots[i] * SPREAD >> (32 - bits);
    }
}

static void score_portable(const hf_template *templates, int n_templates, const uint32_t *slots,
                           const float *values, int stride, const float *weights,
                           float *restrict scores) {
    for (int i = 0; i < stride; i++) scores[i] = 0;
    for (const hf_template *t = templates; t < templates + n_templates; t++, slots += stride) {
        if (t->value < 0) {
            for (int i = 0; i < stride; i++) scores[i] += weights[slots[i]];
        } else {
            const float *row = values + (size_t)t->value * stride;
            for (int i = 0; i < stride; i++) scores[i] += weights[slots[i]] * row[i];
        }
    }
}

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

static void attend_portable(const float *query, int width, const float *keys, size_t stride,
                            const float *table, const uint8_t *rows, int count, float *scores) {
    attend(query, width, keys, stride, table, rows, count, scores);
}

static const hf_vector_path PORTABLE = {"portable", locate_portable, score_portable,
                                        attend_portable};

#if defined(__x86_64__)
#include <immintrin.h>

#define LOAD(pointer) _mm256_loadu_si256((const __m256i *)(pointer))

__attribute__((target("avx2"))) static void
locate_avx2(const hf_template *templates, int n_templates, const uint32_t *atoms, int stride,
            int bits, uint32_t *slots) {
    if (stride == 1) {
        locate_portable(templates, n_templates, atoms, 1, bits, slots);
        return;
    }
    const __m256i stir = _mm256_set1_epi32((int)STIR), spread = _mm256_set1_epi32((int)SPREAD);
    const __m128i shift = _mm_cvtsi32_si128(32 - bits);
    for (const hf_template *t = templates; t < templates + n_templates; t++, slots += stride) {
        const int size = t->size;
        for (int i = 0; i < stride; i += HF_LANES) {
            __m256i hash = _mm256_set1_epi32((int)t->seed);
            for (int a = 0; a < size; a++) {
                __m256i atom = LOAD(atoms + (size_t)t->atoms[a] * stride + i);
                hash = _mm256_mullo_epi32(_mm256_xor_si256(hash, atom), stir);
                hash = _mm256_xor_si256(hash, _mm256_srli_epi32(hash, 15));
            }
            if (size > 0) hash = _mm256_srl_epi32(_mm256_mullo_epi32(hash, spread), shift);
            _mm256_storeu_si256((__m256i *)(slots + i), hash);
        }
    }
}

/* Eight parts at a time through all templates, so that the sums stay in a register. */
__attribute__((target("avx2"))) static void
score_avx2(const hf_template *templates, int n_templates, const uint32_t *slots,
           const float *values, int stride, const float *weights, float *scores) {
    if (stride == 1) {
        score_portable(templates, n_templates, slots, values, 1, weights, scores);
        return;
    }
    for (int i = 0; i < stride; i += HF_LANES) {
        const uint32_t *row = slots + i;
        __m256 sum = _mm256_setzero_ps();
        for (const hf_template *t = templates; t < templates + n_templates; t++, row += stride) {
            if (i + HF_LANES < stride) {
                for (int j = 0; j < HF_LANES; j++) __builtin_prefetch(&weights[row[HF_LANES + j]]);
            }
            __m256 terms = _mm256_i32gather_ps(weights, LOAD(row), 4);
            if (t->value >= 0) {
                terms = _mm256_mul_ps(terms, _mm256_loadu_ps(values + (size_t)t->value * stride + i));
            }
            sum = _mm256_add_ps(sum, terms);
        }
        _mm256_storeu_ps(scores + i, sum);
    }
}

__attribute__((target("avx2"))) static void
attend_avx2(const float *query, int width, const float *keys, size_t stride, const float *table,
            const uint8_t *rows, int count, float *scores) {
    attend(query, width, keys, stride, table, rows, count, scores);
}

static const hf_vector_path AVX2 = {"avx2", locate_avx2, score_avx2, attend_avx2};
#endif

const hf_vector_path *hf_choose_vector_path(void) {
    const char *wanted = getenv("HOFOREST_VECTOR");
    if (wanted && strcmp(wanted, PORTABLE.name) == 0) return &PORTABLE;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) return &AVX2;
#endif
    return &PORTABLE;
}

enum { HUGE_PAGE = 1 << 21 };

/* Linux aligns a mapping to huge pages if its size is a multiple of them. */
static size_t whole_pages(size_t bytes) { return (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE; }

void *hf_table_new(size_t bytes) {
    if (bytes < HUGE_PAGE) return calloc(bytes + (bytes == 0), 1);
    bytes = whole_pages(bytes);
    void *table = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (table == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(table, bytes, MADV_HUGEPAGE);
#endif
    return table;
}

void hf_table_free(void *table, size_t bytes) {
    if (bytes < HUGE_PAGE) {
        free(table);
    } else if (table) {
        munmap(table, whole_pages(bytes));
    }
}
