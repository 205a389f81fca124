#ifndef GFP_SORT_H
#define GFP_SORT_H

#include "util/memory.h"

/* A run of items somewhere in an array, standing for `weight` rows. */
typedef struct {
    uint32_t start, length;
    int64_t weight;
} gfp_path;

/* Sorts `keys` ascending, and `values` along with them. Stable. */
void gfp_sort_keys(gfp_task *task, uint64_t *keys, uint32_t *values, size_t n);
/* Sorts distinct items ascending. */
void gfp_sort_items(gfp_task *task, uint32_t *items, size_t n);
/* The positions of the paths, ordered so that those with a common prefix are adjacent and the
 * branches of a prefix ascend. Items ascend in each path; slot[item] numbers them 1 to n_slots. */
uint32_t *gfp_sort_paths(gfp_task *task, const uint32_t *items, const gfp_path *paths, size_t n,
                         const uint32_t *slot, uint32_t n_slots);
/* How many items each path in that order shares with the one before it. */
const uint32_t *gfp_shared_prefixes(gfp_task *task, const uint32_t *items, const gfp_path *paths,
                                    const uint32_t *order, size_t n);
uint32_t *gfp_identity(gfp_task *task, size_t n);

/* A key that sorts as the number does. */
static inline uint64_t gfp_number_key(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

static inline double gfp_key_number(uint64_t key) {
    uint64_t bits = key >> 63 ? key ^ (uint64_t)1 << 63 : ~key;
    double number;
    return memcpy(&number, &bits, sizeof bits), number;
}

#endif
