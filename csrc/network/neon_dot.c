/* The routines for 64-bit Arm processors with dot products of bytes. */
#if defined(__aarch64__)
#if defined(__ARM_FEATURE_DOTPROD)
#define TARGET
#elif defined(__clang__)
#define TARGET __attribute__((target("dotprod")))
#else
#define TARGET __attribute__((target("arch=armv8.2-a+dotprod")))
#endif
#include "neon.h"

INLINE ints add_products(ints sums, uint32_t x, uint32_t y, const int8_t *w) {
    return vdotq_s32(vdotq_s32(sums, repeated(x), vld1q_s8(w)), repeated(y), vld1q_s8(w + GROUP));
}

#define ROUTINES hf_neon_dot_routines
#include "routines.h"
#endif
