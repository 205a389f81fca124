/* A conditional pattern base: weighted paths of ranks, each ascending. Rank 0 is the most frequent
 * item. A path is a run of `items`, or, if the base is packed, the bits of masks[start] that are
 * `within`. A bit then stands for items[bit]. */
#ifndef GFP_PATHS_H
#define GFP_PATHS_H

#include "rows/mask.h"
#include "util/sort.h"

typedef struct {
    const uint32_t *items;
    const gfp_path *at;
    size_t size;
    size_t volume;         /* the sum of the lengths, or more */
    bool weighted;         /* false only if every weight is 1 */
    const gfp_mask *masks; /* NULL unless packed */
    gfp_mask within;
    bool has_origins; /* each run follows the number of the matrix's row that it came from */
} gfp_paths;

static inline uint32_t gfp_path_origin(const gfp_paths *paths, size_t k) {
    return paths->items[paths->at[k].start - 1];
}

static inline gfp_mask gfp_path_mask(const gfp_paths *packed, gfp_path path) {
    return gfp_mask_and(packed->masks[path.start], packed->within);
}

int64_t gfp_paths_weight(const gfp_paths *paths);
/* Adds each path's weight to item_counts[item] for its items. The sums may wrap around. */
void gfp_paths_count_items(const gfp_paths *paths, uint64_t *item_counts);
/* The same on zeroed tallies, also listing the items met. `met` needs one place to spare. */
uint32_t gfp_paths_count_sparse(const gfp_paths *paths, uint64_t *item_counts, uint32_t *met);
/* The same paths without the items that have no slot, if that takes no copy: only when packed. */
gfp_paths gfp_paths_narrow(const gfp_paths *paths, const uint32_t *slot);
/* A copy in the arena with only the items that have a slot. Paths left empty are dropped. */
gfp_paths gfp_paths_filter(gfp_task *task, const gfp_paths *paths, const uint32_t *slot);

/* Numbers the items from 1, in a table that is otherwise all 0. */
static inline void gfp_slots_set(uint32_t *slot, const uint32_t *items, uint32_t n) {
    for (uint32_t k = 0; k < n; k++) slot[items[k]] = k + 1;
}

/* The same for all the items below `n`, in the arena. */
static inline const uint32_t *gfp_slots_in_order(gfp_task *task, uint32_t n) {
    return gfp_identity(task, (size_t)n + 1) + 1;
}

static inline void gfp_slots_clear(uint32_t *slot, const uint32_t *items, uint32_t n) {
    for (uint32_t k = 0; k < n; k++) slot[items[k]] = 0;
}

/* A packed copy of runs whose items all have a slot of GFP_MASK_BITS or less. */
gfp_paths gfp_pack(gfp_task *task, const gfp_paths *runs, const uint32_t *slot);

#endif
