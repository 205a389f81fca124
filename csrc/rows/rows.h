/* Selecting and listing a matrix's rows, and ranking its items in the order that the engines use.
 */
#ifndef GFP_ROWS_H
#define GFP_ROWS_H

#include "bitmap/kernels.h"
#include "rows/matrix.h"
#include "util/bits.h"
#include "util/sort.h"

/* Rank 0 is the most frequent item. Ties go by id. */
typedef struct {
    uint32_t size;
    const uint32_t *item; /* per rank */
    const int64_t *count; /* per rank */
    const uint32_t *rank; /* per item; GFP_NONE for one that is left out */
} gfp_ranking;

/* Ranks the items whose count is min_count or more. Like all below, it lives in the arena. */
gfp_ranking gfp_rank_items(gfp_task *task, const int64_t *counts, uint32_t n_items,
                           int64_t min_count);

/* The mask of those of the rows that hold all the items. */
uint64_t *gfp_rows_holding(gfp_task *task, gfp_rows rows, const uint32_t *items, size_t n_items);

/* Leaves out rows with fewer than `length` items, where lists make that cheap to tell. */
gfp_rows gfp_rows_of_length(gfp_task *task, gfp_rows rows, uint32_t length);

/* One list of items per selected row, in a block of `owner`'s. */
gfp_lists gfp_rows_lists(gfp_task *task, void *owner, gfp_rows rows);

#endif
