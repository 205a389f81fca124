/* FP-growth with perfect extensions, over FP-trees or bit columns. What becomes of the itemsets is
 * up to a reporter. */
#ifndef GFP_GROWTH_H
#define GFP_GROWTH_H

#include "fpgrowth/reporter.h"

/* The first of `n_ranks` in a job. Common items take longest, so they have the smallest jobs. */
static inline uint32_t gfp_first_rank(size_t job, size_t n_jobs, uint32_t n_ranks) {
    double share = (double)job / (double)n_jobs;
    return (uint32_t)(job + (size_t)(share * share * share * share * (double)(n_ranks - n_jobs)));
}

/* Ranks the frequent items other than the `n_excluded` ones. max_len may be 0 for no bound. */
gfp_search gfp_search_of(gfp_task *task, gfp_rows rows, int64_t min_count, uint32_t max_len,
                         const uint32_t *excluded, size_t n_excluded);
/* The same search in some of its rows, without the item `excluded` unless that is GFP_NONE. The
 * items keep their order, and so do the itemsets, although the counts may no longer descend. */
gfp_search gfp_search_within(gfp_task *task, const gfp_search *search, gfp_rows rows,
                             uint32_t excluded);
size_t gfp_search_jobs(const gfp_search *search);
void gfp_grow_itemsets(gfp_task *task, const gfp_search *search, const gfp_reporter *reporter);

#endif
