/* Which rows hold which items: as lists where that is sparse, as bit columns where it is dense. */
#ifndef GFP_MATRIX_H
#define GFP_MATRIX_H

#include "util/bits.h"
#include "util/lists.h"

typedef struct {
    size_t n_rows;
    uint32_t n_items;
    uint32_t longest; /* no row has more items */
    const int64_t *weights;
    int64_t total;
    const int64_t *support; /* per item */
    gfp_lists lists;        /* unless `bits` is set; no item repeats in a row */
    const uint64_t *bits;   /* item k starts at bits[k * words] */
    size_t words;
} gfp_matrix;

/* Gives a row the item item_of[codes[row]], unless that is GFP_NONE; or with no `item_of`, the list
 * of items that its code numbers. */
typedef struct {
    const uint32_t *codes, *item_of;
    uint32_t empty_after; /* one more than the item of the code GFP_NONE, or 0 */
    gfp_lists lists;
} gfp_layer;

/* Each returns a block owned by the task. `weights` is borrowed, and may be NULL. */
gfp_matrix *gfp_matrix_from_lists(gfp_task *task, const gfp_lists *rows, const uint32_t *recode,
                                  uint32_t n_items, const int64_t *weights);
gfp_matrix *gfp_matrix_from_bytes(gfp_task *task, const uint8_t *cells, size_t n_rows,
                                  uint32_t n_items, bool by_columns, const int64_t *weights);
/* No item may be in two layers. */
gfp_matrix *gfp_matrix_from_layers(gfp_task *task, const gfp_layer *layers, size_t n_layers,
                                   size_t n_rows, uint32_t n_items, const int64_t *weights);
/* `fill` sets the bits of one item. NULL as soon as it returns false. */
gfp_matrix *gfp_matrix_from_columns(gfp_task *task, size_t n_rows, uint32_t n_items,
                                    const int64_t *weights,
                                    bool (*fill)(const void *user, uint32_t item, uint64_t *bits),
                                    const void *user);
/* Shares the cells of `matrix`. */
gfp_matrix *gfp_matrix_reweigh(gfp_task *task, const gfp_matrix *matrix, const int64_t *weights);

/* Refuses negative weights, a sum beyond 64 bits, and more rows than a block can hold. */
int64_t gfp_total_weight(gfp_task *task, const int64_t *weights, size_t n_rows);

static inline const uint64_t *gfp_matrix_column(const gfp_matrix *matrix, uint32_t item) {
    return matrix->bits + item * matrix->words;
}

/* A selection of a matrix's rows. */
typedef struct {
    const gfp_matrix *matrix;
    const uint64_t *mask; /* NULL for all rows */
} gfp_rows;

static inline bool gfp_rows_have(gfp_rows rows, size_t row) {
    return !rows.mask || gfp_bit(rows.mask, row);
}

size_t gfp_rows_size(gfp_rows rows);
int64_t gfp_rows_weight(gfp_rows rows);
/* Adds each item's count to `counts`. */
void gfp_rows_count_items(gfp_task *task, gfp_rows rows, int64_t *counts);

#endif
