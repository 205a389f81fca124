/* A path of up to 128 items as a bit each. The item nearest the root has the highest bit, so paths
 * with a common prefix are neighbours in the order of their masks. */
#ifndef GFP_MASK_H
#define GFP_MASK_H

#include "util/bits.h"

#define GFP_MASK_BITS 128

typedef struct {
    uint64_t low, high;
} gfp_mask;

static inline gfp_mask gfp_mask_and(gfp_mask a, gfp_mask b) {
    return (gfp_mask){a.low & b.low, a.high & b.high};
}

static inline gfp_mask gfp_mask_or(gfp_mask a, gfp_mask b) {
    return (gfp_mask){a.low | b.low, a.high | b.high};
}

static inline gfp_mask gfp_mask_xor(gfp_mask a, gfp_mask b) {
    return (gfp_mask){a.low ^ b.low, a.high ^ b.high};
}

static inline bool gfp_mask_any(gfp_mask mask) {
    return (mask.low | mask.high) != 0;
}

static inline bool gfp_mask_less(gfp_mask a, gfp_mask b) {
    return (a.high < b.high) | ((a.high == b.high) & (a.low < b.low));
}

static inline unsigned gfp_mask_size(gfp_mask mask) {
    return gfp_popcount(mask.low) + gfp_popcount(mask.high);
}

static inline gfp_mask gfp_mask_of(unsigned bit) {
    return (gfp_mask){(uint64_t)(bit < 64) << bit % 64, (uint64_t)(bit >= 64) << bit % 64};
}

static inline gfp_mask gfp_mask_above(unsigned bit) {
    uint64_t above = ~(uint64_t)1 << bit % 64;
    return bit < 64 ? (gfp_mask){above, UINT64_MAX} : (gfp_mask){0, above};
}

/* Takes the lowest bit out of a mask that has one, and returns it. */
static inline unsigned gfp_mask_pop(gfp_mask *mask) {
    uint64_t in_high = mask->low == 0;
    unsigned bit = gfp_lowest_bit(mask->low | (mask->high & -in_high)) + 64 * (unsigned)in_high;
    mask->high &= mask->high - in_high;
    mask->low &= mask->low - 1;
    return bit;
}

/* The items of a path beyond the prefix that it shares with another. */
static inline gfp_mask gfp_mask_unshared(gfp_mask path, gfp_mask other) {
    uint64_t all_low = -(uint64_t)(path.high != other.high);
    return (gfp_mask){gfp_unshared(path.low, other.low) | (path.low & all_low),
                      gfp_unshared(path.high, other.high)};
}

#endif
