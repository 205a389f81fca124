/* A list of sets, grouped so that each group gives a target tree small enough for the cache.
 *
 * Sets are encoded so that sorting them gives the tree's order: as one word with a bit per rank if
 * the ranks fit, or else as a path of ranks counted from the rarest item. Those that start alike
 * share a bucket, and a few buckets make a group. */
#ifndef GFP_SET_GROUPS_H
#define GFP_SET_GROUPS_H

#include "rows/tree.h"
#include "util/sort.h"

typedef struct {
    uint32_t *sets, size;
} gfp_set_group;

typedef struct {
    const gfp_lists *sets;
    const uint32_t *rank_of, *slot;
    uint32_t n_ranks, longest;
    /* Per set: `words`, or else `paths` over `items`. */
    uint64_t *words;
    gfp_path *paths;
    uint32_t *items, *bucket;
    /* The sets whose rarest item is the k-th rarest of all are in `per_branch` buckets, from
     * k * per_branch on. Then comes that of empty sets. Bucket n_buckets is in no group: it has the
     * sets with an unranked item. */
    uint32_t per_branch, n_buckets, *bucket_size;
    gfp_set_group *at;
    size_t n_groups;
} gfp_set_groups;

/* In the arena, with no groups yet. Item k has the rank rank_of[k], or k if that is NULL. */
gfp_set_groups gfp_group_sets(gfp_task *task, const gfp_lists *sets, const uint32_t *rank_of,
                              uint32_t n_ranks);
/* Whether it has enough groups, and none too large, to keep that many workers busy. */
bool gfp_groups_are_even(const gfp_set_groups *groups, size_t workers);
/* With `whole_branches`, no two groups' trees have a node in common but the root. */
void gfp_groups_divide(gfp_task *task, gfp_set_groups *groups, bool whole_branches);

#endif
