#include "table/subset.h"

#include "rows/rows.h"
#include "util/parallel.h"

typedef struct {
    const gfp_data *from;
    gfp_data *into;
    const uint32_t *rows;
    const bool *is_wanted;
} copying;

static void copy_column(gfp_task *task, size_t k, void *shared) {
    const copying *in = shared;
    gfp_column column = in->from->columns[k];
    gfp_mark mark = gfp_arena_mark(task);
    gfp_cells *cells = gfp_cells_new(task, task, 0);
    uint32_t *codes = GFP_RAW(task, cells, uint32_t, in->into->n_rows),
             *code_after = GFP_ZEROS(task, uint32_t, column.values.size);
    for (size_t at = 0; at < in->into->n_rows; at++) {
        uint32_t value = !in->is_wanted || in->is_wanted[k] ? column.codes[in->rows[at]] : GFP_NONE;
        if (value != GFP_NONE && !code_after[value]) {
            gfp_cells_add(task, cells, gfp_cell_at(&column, value));
            code_after[value] = (uint32_t)cells->kinds.size;
        }
        codes[at] = value == GFP_NONE ? value : code_after[value] - 1;
    }
    gfp_poll(task, 20 * in->into->n_rows);
    gfp_arena_rewind(task, mark);
    in->into->columns[k] = gfp_column_like(column, cells, codes);
}

static gfp_data *subset_of_baskets(gfp_task *task, const gfp_data *data, const uint32_t *rows,
                                   size_t n_rows) {
    uint64_t *mask = GFP_NEW(task, task, uint64_t, gfp_words(data->n_rows));
    for (size_t k = 0; k < n_rows; k++) gfp_set_bit(mask, rows[k]);
    gfp_lists lists = gfp_rows_lists(task, mask, (gfp_rows){data->matrix, mask});
    gfp_data *subset = gfp_baskets_from_lists(
        task, &lists, NULL, data->matrix->n_items,
        &(gfp_data_options){.names = data->names.offsets ? &data->names : NULL});
    gfp_free(mask);
    return subset;
}

gfp_data *gfp_subset(gfp_task *task, const gfp_data *data, const uint32_t *rows, size_t n_rows,
                     const bool *is_wanted) {
    gfp_data *subset = data->matrix ? subset_of_baskets(task, data, rows, n_rows)
                                    : gfp_table_begin(task, &data->column_names, n_rows, NULL);
    if (!data->matrix) {
        gfp_parallel(task, (gfp_loop){.n_jobs = data->column_names.size,
                                      .run = copy_column,
                                      .shared = &(copying){data, subset, rows, is_wanted},
                                      .heir = subset});
        gfp_table_end(task, subset, &data->schema);
    }
    if (data->extra_columns)
        subset->extra_columns =
            gfp_give(gfp_subset(task, data->extra_columns, rows, n_rows, NULL), subset);
    return subset;
}
