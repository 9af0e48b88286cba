/* The routines for x86 processors with AVX-512 and its dot products of bytes, VNNI. */
#if defined(__x86_64__)
#include <immintrin.h>

#define LANES 16
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx512vnni")))
#include "lanes.h"

INLINE ints add_products(ints sums, uint32_t x, uint32_t y, const int8_t *w) {
    __m512i sum =
        _mm512_dpbusd_epi32((__m512i)sums, _mm512_set1_epi32((int)x), _mm512_loadu_si512(w));
    return (ints)_mm512_dpbusd_epi32(sum, _mm512_set1_epi32((int)y), _mm512_loadu_si512(w + GROUP));
}

INLINE floats smaller(floats a, floats b) { return _mm512_min_ps(a, b); }
INLINE floats larger(floats a, floats b) { return _mm512_max_ps(a, b); }
INLINE int bits_of(ints mask) { return _mm512_movepi32_mask((__m512i)mask); }

INLINE void store_codes(uint8_t *codes, ints values) {
    _mm_storeu_si128((void *)codes, _mm512_cvtepi32_epi8((__m512i)values));
}

#define ROUTINES hf_avx512_routines
#define TILE 4
#include "routines.h"
#endif
