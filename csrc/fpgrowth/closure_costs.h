/* The choice between a closure tree and bit columns. It never changes a result. */
#ifndef GFP_CLOSURE_COSTS_H
#define GFP_CLOSURE_COSTS_H

#include "fpgrowth/closure.h"

/* Whether a tree of the source's rows would be faster for these extensions of their itemset, which
 * ascend, and are below 64. */
bool gfp_closure_tree_pays(gfp_task *task, const gfp_whole_rows *rows, const gfp_row_source *source,
                           const uint32_t *items, const int64_t *counts, uint32_t n_items,
                           double count_per_word);

#endif
