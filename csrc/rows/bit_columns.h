/* The bitmap form of a conditional database: one bit column per item. */
#ifndef GFP_BIT_COLUMNS_H
#define GFP_BIT_COLUMNS_H

#include "bitmap/kernels.h"
#include "rows/paths.h"

/* Columns larger than this are not built: the rows are projected first. */
#define GFP_MAX_COLUMN_BYTES (64.0 * 1024 * 1024)

typedef struct {
    size_t words;
    const int64_t *scale;    /* rows per bit, for each word; NULL if it is 1 throughout */
    const uint64_t *all;     /* the rows in use */
    const uint64_t **at;     /* the columns, in the order of the items asked for */
    const uint32_t *origins; /* optional: the matrix's row for each bit, and 0 for a spare one */
    struct gfp_rank_columns *of_ranks; /* optional: see gfp_closure_reserve */
} gfp_columns;

static inline int64_t gfp_columns_count(const gfp_kernels *kernels, const gfp_columns *columns,
                                        const uint64_t *a, const uint64_t *b) {
    return columns->scale ? kernels->count_scaled(a, b, columns->scale, columns->words)
                          : kernels->count(a, b, columns->words);
}

/* Zeroed columns in the arena, `words` apart from *storage on, with every row in use. */
gfp_columns gfp_columns_blank(gfp_task *task, size_t n_columns, size_t words, uint64_t **storage);
/* How long gfp_columns_from_paths makes the columns. */
size_t gfp_columns_words(const gfp_paths *paths);
/* The column of `item` is at[slot[item] - 1]. */
gfp_columns gfp_columns_from_paths(gfp_task *task, const gfp_paths *paths, const uint32_t *slot,
                                   uint32_t n_slots);
/* Unscaled columns cut down to the `n_rows` rows of `mask`. */
gfp_columns gfp_columns_compact(gfp_task *task, const gfp_kernels *kernels,
                                const uint64_t *const *columns, size_t n_columns,
                                const uint64_t *mask, size_t words, size_t n_rows);
/* In rough nanoseconds: what compaction costs, and what it saves over `n_counts` counts. */
double gfp_compaction_cost(const gfp_kernels *kernels, size_t n_columns, size_t words,
                           size_t n_rows);
double gfp_compaction_gain(const gfp_kernels *kernels, size_t words, size_t n_rows,
                           double n_counts);

static inline bool gfp_compaction_pays(const gfp_kernels *kernels, size_t n_columns, size_t words,
                                       size_t n_rows, double n_counts) {
    return gfp_compaction_gain(kernels, words, n_rows, n_counts) >
           gfp_compaction_cost(kernels, n_columns, words, n_rows);
}

#endif
