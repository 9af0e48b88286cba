/* The routines for any 64-bit Arm processor. */
#if defined(__aarch64__)
#define TARGET
#include "neon.h"

INLINE ints add_products(ints sums, uint32_t x, uint32_t y, const int8_t *w) {
    int8x16_t first = vld1q_s8(w), second = vld1q_s8(w + GROUP);
    int16x8_t low = vmull_s8(vget_low_s8(repeated(x)), vget_low_s8(first));
    int16x8_t high = vmull_high_s8(repeated(x), first);
    low = vmlal_s8(low, vget_low_s8(repeated(y)), vget_low_s8(second));
    high = vmlal_high_s8(high, repeated(y), second);
    return vpadalq_s16(sums, vpaddq_s16(low, high));
}

#define ROUTINES hf_neon_routines
#include "routines.h"
#endif
