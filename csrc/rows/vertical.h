/* The vertical layout: the rows of each item, for a search that takes items in its own order. Dense
 * rows are bit columns. Sparse rows are a tid list per item, and become columns once an item has
 * selected a few of them. */
#ifndef GFP_VERTICAL_H
#define GFP_VERTICAL_H

#include "rows/bit_columns.h"
#include "rows/rows.h"

typedef struct {
    gfp_kernels kernels;
    uint32_t n_ranks;
    int64_t total;
    const int64_t *count; /* per rank, in these rows */
    gfp_columns columns;  /* per rank; `at` is NULL if the rows are sparse */
    gfp_paths paths;
    const uint32_t *first, *path; /* rank k is in the paths path[first[k]] to path[first[k + 1]] */
    uint32_t *slot;               /* per rank, all 0 between uses, as is the next */
    uint64_t *item_counts;
    struct gfp_kept_columns *kept; /* sparse rows with no weights: columns of common items */
    int64_t *budget;
} gfp_vertical;

/* Polls, and takes about `work` nanoseconds off the budget unless that is NULL. */
static inline void gfp_spend(gfp_task *task, int64_t *budget, size_t work) {
    if (budget) *budget -= (int64_t)work;
    gfp_poll(task, work);
}

/* In the arena. The ranking may come from other rows. */
const gfp_vertical *gfp_vertical_of(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                                    int64_t *budget);

/* The same with one worker's scratch space, which the calls below need. They spend the budget. */
const gfp_vertical *gfp_vertical_for_worker(gfp_task *task, void *owner,
                                            const gfp_vertical *shared);

/* Distinct ranks. */
typedef struct {
    const uint32_t *at;
    uint32_t size;
} gfp_ranks;

int64_t gfp_vertical_count(gfp_task *task, const gfp_vertical *of, gfp_ranks set);

typedef struct {
    uint32_t size, *rank;
    int64_t *count;
    const uint64_t *mask; /* if the rows are dense, those that hold the set */
} gfp_rank_counts;

/* The ranks that have a count of `least` or more among the rows that hold the set, in any order. */
gfp_rank_counts gfp_vertical_item_counts(gfp_task *task, const gfp_vertical *of, gfp_ranks set,
                                         int64_t least);
/* For sparse rows: one column for each of the `wanted` ranks, in which the rows that hold the set
 * are in use. The set is not empty. */
gfp_columns gfp_vertical_columns(gfp_task *task, const gfp_vertical *of, gfp_ranks set,
                                 gfp_ranks wanted);

#endif
