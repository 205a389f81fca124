/* The rows that calls work on: baskets, or a table that keeps its columns. */
#ifndef GFP_DATA_H
#define GFP_DATA_H

#include "rows/matrix.h"
#include "table/column.h"

struct gfp_data {
    size_t n_rows;
    int64_t total;
    const int64_t *weights;
    bool is_digest, is_block; /* the second: a reader has more of the same rows */
    const char *description;

    const gfp_matrix *matrix; /* baskets; NULL for a table */
    gfp_texts names;
    /* A table with the same weights, whose columns give no items but may be the target; or NULL. */
    const gfp_data *extra_columns;

    gfp_column *columns;
    gfp_texts column_names;
    gfp_schema schema; /* as asked for */
};

static inline int64_t gfp_row_weight(const gfp_data *data, size_t row) {
    return data->weights ? data->weights[row] : 1;
}

/* Each returns a block owned by the task, and copies its arguments. */
gfp_data *gfp_baskets_from_lists(gfp_task *task, const gfp_lists *rows, const uint32_t *recode,
                                 uint32_t n_items, const gfp_data_options *options);
gfp_data *gfp_baskets_from_bytes(gfp_task *task, const uint8_t *cells, size_t n_rows,
                                 uint32_t n_items, bool by_columns,
                                 const gfp_data_options *options);
/* Numbers the items in the order of their names, so that the order of the rows decides no tie. */
gfp_data *gfp_baskets_from_names(gfp_task *task, const gfp_lists *rows, const gfp_texts *names,
                                 const int64_t *weights);
gfp_data *gfp_data_copy(gfp_task *task, const gfp_column *columns, size_t n_columns, size_t n_rows,
                        const gfp_lists *baskets, const gfp_data_options *options);
/* With no rows of either form yet. */
gfp_data *gfp_data_begin(gfp_task *task, size_t n_rows, const int64_t *weights);
gfp_data *gfp_data_rederive(gfp_task *task, const gfp_data *data, const int64_t *weights,
                            const gfp_schema *schema);

/* A table whose columns the caller fills in, and then ends. Blank and repeated names are made
 * distinct. */
gfp_data *gfp_table_begin(gfp_task *task, const gfp_texts *names, size_t n_rows,
                          const int64_t *weights);
void gfp_table_end(gfp_task *task, gfp_data *table, const gfp_schema *schema);

/* The `size_of` for a loop over columns, whose shared state starts with a pointer to their table.
 */
size_t gfp_n_values(size_t column, const void *shared);

gfp_column gfp_column_copy(gfp_task *task, void *owner, gfp_column column, size_t n_rows);
gfp_schema gfp_schema_copy(gfp_task *task, void *owner, const gfp_schema *schema);

/* A column whose codes are 0 for false and 1 for true. */
gfp_column gfp_column_of_flags(gfp_task *task, void *owner, const uint32_t *codes, size_t n_rows,
                               const int64_t *weights);
/* An item, or GFP_NONE for one in no row, as a flag: true in the rows that hold it. */
gfp_column gfp_column_of_item(gfp_task *task, void *owner, const gfp_data *baskets, uint32_t item);

#endif
