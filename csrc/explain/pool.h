/* The rules that explain chooses from: found by beam search, and each one significant. */
#ifndef GFP_POOL_H
#define GFP_POOL_H

#include "explain/language.h"
#include "util/dictionary.h"

#define GFP_MAX_CONDITIONS 8

typedef struct {
    uint32_t length, test[GFP_MAX_CONDITIONS]; /* ascending */
} gfp_conjunction;

typedef struct {
    gfp_conjunction of;
    gfp_split count;
    gfp_cover rows; /* in the arena */
} gfp_candidate;

typedef struct {
    const gfp_tests *tests;
    uint32_t max_len;
    const double *bounds; /* per length, the log of the largest p-value allowed */
    double step_bound; /* the same for what one condition adds to a rule, or one rule to a list */
    gfp_dictionary *tried;
    GFP_VECTOR(gfp_candidate) rules;
} gfp_pool;

gfp_pool *gfp_pool_search(gfp_task *task, const gfp_tests *tests,
                          const gfp_explain_options *options);
/* Adds the rules that differ from this one in one cut, or lack one of its conditions. */
void gfp_pool_add_neighbours(gfp_task *task, gfp_pool *pool, gfp_conjunction rule);
/* The log of the p-value that `part` is richer in the class than the rest of `whole`. */
double gfp_log_enrichment(gfp_split part, gfp_split whole);

static inline double gfp_split_rate(gfp_split count) {
    return (double)count.in / (double)(count.in + count.out);
}

#endif
