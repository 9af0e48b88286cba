/* What the two files for 64-bit Arm share. */
#include <arm_neon.h>

#define LANES 4
#define TILE 4
#include "lanes.h"

INLINE int8x16_t repeated(uint32_t codes) { return vreinterpretq_s8_u32(vdupq_n_u32(codes)); }

INLINE floats smaller(floats a, floats b) { return vminq_f32(a, b); }
INLINE floats larger(floats a, floats b) { return vmaxq_f32(a, b); }
INLINE int bits_of(ints mask) { return vaddvq_s32(mask & (ints){1, 2, 4, 8}); }

INLINE void store_codes(uint8_t *codes, ints values) {
    int16x4_t shorts = vmovn_s32(values);
    int8x8_t bytes = vmovn_s16(vcombine_s16(shorts, shorts));
    memcpy(codes, &bytes, LANES);
}
