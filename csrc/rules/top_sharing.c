#include "rules/top_sharing.h"

#include "util/parallel.h"
#include "util/threads.h"

/* Then a worker sleeps between its tries. */
#define EAGER_TRIES 200

static bool has_branches_left(gfp_fork *fork) {
    return atomic_load_explicit(&fork->n_started, memory_order_relaxed) < fork->n_branches;
}

void gfp_offer_fork(gfp_task *task, gfp_sharing *sharing, gfp_fork *last) {
    gfp_fork *highest = NULL;
    for (gfp_fork *fork = last; fork; fork = fork->above)
        if (!fork->is_offered && has_branches_left(fork)) highest = fork;
    if (!highest) return;
    highest->is_offered = true;
    gfp_lock(task, &sharing->lock);
    highest->next_offered = sharing->offered;
    sharing->offered = highest;
    gfp_unlock(&sharing->lock);
}

void gfp_withdraw_fork(gfp_task *task, gfp_sharing *sharing, gfp_fork *fork) {
    gfp_lock(task, &sharing->lock);
    gfp_fork **link = &sharing->offered;
    while (*link != fork) link = &(*link)->next_offered;
    *link = fork->next_offered;
    gfp_unlock(&sharing->lock);
}

static gfp_fork *try_to_join(gfp_task *task, gfp_sharing *sharing, uint32_t least_depth) {
    gfp_fork *highest = NULL;
    gfp_lock(task, &sharing->lock);
    for (gfp_fork *fork = sharing->offered; fork; fork = fork->next_offered)
        if (fork->depth >= least_depth && has_branches_left(fork) &&
            (!highest || fork->depth < highest->depth))
            highest = fork;
    if (highest) highest->n_helpers++;
    gfp_unlock(&sharing->lock);
    return highest;
}

gfp_fork *gfp_join_fork(gfp_task *task, gfp_sharing *sharing, uint32_t least_depth,
                        const atomic_uint *n_awaited) {
    gfp_fork *joined = NULL;
    sharing->n_idle++;
    for (unsigned n_tries = 0; *n_awaited && !(joined = try_to_join(task, sharing, least_depth));
         n_tries++) {
        gfp_thread_pause(n_tries > EAGER_TRIES);
        gfp_poll_now(task);
    }
    sharing->n_idle--;
    return joined;
}
