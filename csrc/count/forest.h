/* A list of sets, grouped so that each group gives a target tree small enough for the cache.
 *
 * Sets are spelled so that sorting them gives the tree's order: as one word with a bit per rank if
 * the ranks fit, or else as a path of ranks counted from the rarest item. Those that start alike
 * share a bucket, and a few buckets make a grove. */
#ifndef GFP_FOREST_H
#define GFP_FOREST_H

#include "count/tree.h"
#include "util/sort.h"

typedef struct {
    uint32_t *sets, size;
} gfp_grove;

typedef struct {
    const gfp_lists *sets;
    const uint32_t *rank_of, *slot;
    uint32_t n_ranks, longest;
    /* Per set: `words`, or else `paths` over `items`. */
    uint64_t *words;
    gfp_path *paths;
    uint32_t *items, *bucket;
    /* The sets whose rarest item is the k-th rarest of all are in `per_branch` buckets, from
     * k * per_branch on. Then comes that of empty sets. Bucket n_buckets is in no grove: it has the
     * sets with an unranked item. */
    uint32_t per_branch, n_buckets, *bucket_size;
    gfp_grove *groves;
    size_t n_groves;
} gfp_forest;

/* In the arena, with no groves yet. Item k has the rank rank_of[k], or k if that is NULL. */
gfp_forest gfp_forest_of(gfp_task *task, const gfp_lists *sets, const uint32_t *rank_of,
                         uint32_t n_ranks);
/* Whether it has enough groves, and none too large, to keep that many workers busy. */
bool gfp_forest_is_even(const gfp_forest *forest, size_t workers);
/* With `whole_branches`, no two groves' trees have a node in common but the root. */
void gfp_forest_divide(gfp_task *task, gfp_forest *forest, bool whole_branches);

/* These two are in planting.c. The first reorders the grove's sets, and gives the k-th nodes[k]. */
gfp_tree *gfp_plant_grove(gfp_task *task, const gfp_forest *forest, gfp_grove grove,
                          uint32_t *nodes);
/* As gfp_tree_from_sets. It divides the forest anew. */
gfp_tree *gfp_plant_forest(gfp_task *task, gfp_forest *forest, uint32_t *nodes);

#endif
