/* The reference kernels, in C with the compiler's own vectors of two words. */
#include <string.h>

#include "bitmap/kernels.h"
#include "util/bits.h"

#define TARGET
#define VECTOR_BYTES 16
#define popcount(word) ((int64_t)gfp_popcount(word))
#include "bitmap/extract.h"
#include "bitmap/scalar.h"

typedef uint64_t vector __attribute__((vector_size(VECTOR_BYTES)));
#define add_bytes(a, b) ((a) + (b))

static inline vector load_and(const uint64_t *a, const uint64_t *b) {
    vector x, y;
    memcpy(&x, a, sizeof x), memcpy(&y, b, sizeof y);
    return x & y;
}

static inline vector add_carry_save(vector *sum, vector a, vector b) {
    vector either = a ^ b, carry = (a & b) | (either & *sum);
    *sum ^= either;
    return carry;
}

static inline vector count_bytes(vector v) {
    v -= v >> 1 & 0x5555555555555555u;
    v = (v & 0x3333333333333333u) + (v >> 2 & 0x3333333333333333u);
    return (v + (v >> 4)) & 0x0F0F0F0F0F0F0F0Fu;
}

static inline vector sum_bytes(vector v) {
    v = (v & 0x00FF00FF00FF00FFu) + (v >> 8 & 0x00FF00FF00FF00FFu);
    v += v >> 16;
    return (v + (v >> 32)) & 0xFFFF;
}

static inline int64_t sum_lanes(vector v) {
    return (int64_t)(v[0] + v[1]);
}

#include "bitmap/carry_save.h"

#include "bitmap/count_each.h"
#include "bitmap/transpose.h"

const gfp_kernels gfp_kernels_portable = {
    "portable", count, count_scaled, intersect, intersect_count, gather, gather_rows, count_each,
    0.6,        6,     1.2,          1.2};
