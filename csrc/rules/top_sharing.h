/* How the workers of one search for the best rules share its branches.
 *
 * Bounds make the size of a branch impossible to foresee. So a worker that has none says so, and
 * the others then offer it the branches that they have not started, nearest the root first. */
#ifndef GFP_TOP_SHARING_H
#define GFP_TOP_SHARING_H

#include "util/task.h"

/* The branches of one set. It lives in its worker's arena. */
typedef struct gfp_fork {
    uint32_t depth, n_branches;
    struct gfp_fork *above; /* the worker's fork before this one, or NULL */
    atomic_uint n_started, n_helpers;
    bool is_offered;
    struct gfp_fork *next_offered;
} gfp_fork;

typedef struct {
    atomic_uint n_idle;
    atomic_flag lock;
    gfp_fork *offered;
} gfp_sharing;

void gfp_offer_fork(gfp_task *task, gfp_sharing *sharing, gfp_fork *last);

/* The number of a branch for the caller to search, or GFP_NONE. `last` is the last of the forks
 * that the caller opened itself, or NULL. */
static inline uint32_t gfp_take_branch(gfp_task *task, gfp_sharing *sharing, gfp_fork *fork,
                                       gfp_fork *last) {
    uint32_t branch = atomic_fetch_add_explicit(&fork->n_started, 1, memory_order_relaxed);
    if (atomic_load_explicit(&sharing->n_idle, memory_order_relaxed))
        gfp_offer_fork(task, sharing, last);
    return branch < fork->n_branches ? branch : GFP_NONE;
}

/* After this, the fork gets no more helpers. */
void gfp_withdraw_fork(gfp_task *task, gfp_sharing *sharing, gfp_fork *fork);
/* Waits for a fork of `least_depth` or more, and counts the caller among its helpers, which it must
 * leave again. Returns NULL as soon as `*n_awaited` is 0. */
gfp_fork *gfp_join_fork(gfp_task *task, gfp_sharing *sharing, uint32_t least_depth,
                        const atomic_uint *n_awaited);

#endif
