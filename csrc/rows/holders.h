/* The rows that hold each ranked item, for a search that takes items in an order of its own. Dense
 * rows are bit columns. Sparse rows are a list per item, and become columns once an item has
 * selected a few of them. All of it lives in the arena, and serves one worker. */
#ifndef GFP_HOLDERS_H
#define GFP_HOLDERS_H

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
    uint64_t *tally;
} gfp_holders;

/* The ranking may come from other rows. */
const gfp_holders *gfp_holders_of(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking);

/* The rows that hold some ranks. */
typedef struct {
    const gfp_holders *of;
    const uint64_t *mask;
    gfp_paths paths;
} gfp_selection;

gfp_selection gfp_holders_select(gfp_task *task, const gfp_holders *of, const uint32_t *ranks,
                                 uint32_t n);
/* The count of a set of ranks. */
int64_t gfp_holders_count(gfp_task *task, const gfp_holders *of, const uint32_t *ranks, uint32_t n);

typedef struct {
    uint32_t size, *rank;
    int64_t *count;
} gfp_rank_counts;

/* The ranks that have a count of `least` or more in the selection, in any order. */
gfp_rank_counts gfp_selection_tally(gfp_task *task, const gfp_selection *rows, int64_t least);
/* One column for each of the ranks, in which only the selected rows are in use. */
gfp_columns gfp_selection_columns(gfp_task *task, const gfp_selection *rows, const uint32_t *ranks,
                                  uint32_t n);

#endif
