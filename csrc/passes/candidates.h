/* The pass that finds candidates for frequent itemsets, after Savasere, Omiecinski and Navathe: a
 * set that is frequent in all the rows reaches its share of the threshold in some part of them.
 *
 * The parts are not the blocks, which may be so small that every subset of a row would qualify.
 * Distinct rows are gathered until memory is full, and some are always held back for the last part.
 */
#ifndef GFP_CANDIDATES_H
#define GFP_CANDIDATES_H

#include "passes/pass.h"

/* Distinct sets of items, each with a weight. A block that owns its parts. */
typedef struct {
    gfp_dictionary *keys;
    GFP_VECTOR(int64_t) weights;
} gfp_set_bag;

typedef struct {
    int64_t min_count; /* 0 if there is no threshold, so that no part can be mined */
    int64_t total, max_candidates;
    int64_t max_len; /* without the required items; negative for no bound */
    size_t memory;
    bool levelwise;
    bool prefers_rows; /* a search of the rows themselves would be much quicker */
} gfp_candidate_options;

typedef struct {
    gfp_pass pass;
    gfp_candidate_options options;
    gfp_schema coding;
    gfp_texts required; /* distinct, and the first of `items`; candidates leave them out */

    gfp_dictionary *items;
    gfp_set_bag *rows, *candidates;
    int64_t mined_weight;
    int64_t missed; /* the most rows that a set can have in the parts so far, and be no candidate */
} gfp_candidate_pass;

extern const gfp_pass_kind gfp_finding_candidates;

/* A block owned by the task, which borrows its arguments. */
gfp_candidate_pass *gfp_candidate_pass_new(gfp_task *task, gfp_candidate_options options,
                                           gfp_schema coding, gfp_texts required);
/* Mines the rows that are left, so that every frequent set is a candidate. */
void gfp_finish_candidates(gfp_task *task, gfp_candidate_pass *pass);
/* The first n sets, in a block of `owner`'s. */
gfp_lists gfp_sets_in_bag(gfp_task *task, void *owner, const gfp_set_bag *bag, size_t n);

#endif
