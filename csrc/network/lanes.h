/* The vector types of one instruction set. Its file defines LANES and TARGET before it includes
 * this, and these functions before it includes routines.h:
 *
 *   add_products(sums, x, y, w)  adds to each lane the dot products of the four codes x with the
 *                                lane's four weights at w, and of y with those of the next group
 *   smaller(a, b), larger(a, b)  lane by lane
 *   bits_of(mask)                a bit for each lane of a comparison
 *   store_codes(codes, values)   stores the low byte of each lane */
#include "layers.h"

#define ROUTINE TARGET static
#define INLINE TARGET __attribute__((always_inline)) static inline

enum { GROUP = 4 * HF_BLOCK }; /* bytes: four inputs' weights for a block of outputs */

typedef float floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
