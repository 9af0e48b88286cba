/* The routines in the vector extensions of GCC and Clang alone. */
#define LANES 4
#define TARGET
#include "lanes.h"

typedef int16_t shorts __attribute__((vector_size(4 * LANES), aligned(1), may_alias));
typedef uint16_t unsigned_shorts __attribute__((vector_size(4 * LANES)));
typedef uint32_t unsigned_ints __attribute__((vector_size(4 * LANES)));

/* The sums of two neighbouring products. */
INLINE shorts pairs(uint32_t x, const int8_t *w) {
    shorts codes = (shorts)(x + (unsigned_ints){0}), weights = *(const shorts *)w;
    return (codes & 0xff) * ((shorts)((unsigned_shorts)weights << 8) >> 8) +
           (codes >> 8) * (weights >> 8);
}

INLINE ints add_products(ints sums, uint32_t x, uint32_t y, const int8_t *w) {
    ints both = (ints)(pairs(x, w) + pairs(y, w + GROUP));
    return sums + ((ints)((unsigned_ints)both << 16) >> 16) + (both >> 16);
}

INLINE floats smaller(floats a, floats b) {
    return (floats)(((ints)a & (a < b)) | ((ints)b & ~(a < b)));
}
INLINE floats larger(floats a, floats b) {
    return (floats)(((ints)a & (a > b)) | ((ints)b & ~(a > b)));
}
INLINE int bits_of(ints mask) {
    return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
}

INLINE void store_codes(uint8_t *codes, ints values) {
    for (int i = 0; i < LANES; i++) codes[i] = (uint8_t)values[i];
}

#define ROUTINES hf_portable_routines
#define TILE 4
#include "routines.h"
