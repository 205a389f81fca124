/* Counting a list of sets: into target trees, through the walk, and back into the list's order. */
#ifndef GFP_SETS_H
#define GFP_SETS_H

#include "rows/rows.h"

/* Adds each set's count, if it is min_count or more. Item k has the rank rank_of[k], or k. */
void gfp_count_sets(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                    const gfp_lists *sets, const uint32_t *rank_of, int64_t min_count,
                    int64_t *counts);

#endif
