#include "table/subset.h"

#include "rows/rows.h"
#include "util/parallel.h"

#define LOOK_AHEAD 16

typedef struct {
    const gfp_data *from;
    gfp_data *into;
    const uint32_t *rows;
    const bool *is_wanted;
} copying;

/* Gives the column only the values that are listed, in that order. */
static void keep_values(gfp_task *task, void *owner, gfp_column *column, const uint32_t *kept,
                        size_t n) {
    const gfp_column all = *column;
    uint8_t *kinds = GFP_RAW(task, owner, uint8_t, n);
    double *numbers = GFP_RAW(task, owner, double, n);
    double *others = all.others == all.numbers ? numbers : GFP_RAW(task, owner, double, n);
    uint64_t *offsets = GFP_RAW(task, owner, uint64_t, n + 1);
    offsets[0] = 0;
    for (size_t k = 0; k < n; k++) {
        kinds[k] = all.kinds[kept[k]];
        numbers[k] = all.numbers[kept[k]];
        others[k] = all.others[kept[k]];
        offsets[k + 1] = offsets[k] + gfp_text_at(&all.values, kept[k]).size + 1;
    }
    char *bytes = GFP_NEW(task, owner, char, (size_t)offsets[n]);
    for (size_t k = 0; offsets[n] > n && k < n; k++) {
        __builtin_prefetch(gfp_text_at(&all.values, kept[GFP_MIN(k + LOOK_AHEAD, n - 1)]).bytes);
        memcpy(bytes + offsets[k], gfp_text_at(&all.values, kept[k]).bytes,
               (size_t)(offsets[k + 1] - offsets[k]));
    }
    column->values = (gfp_texts){n, offsets, bytes};
    column->kinds = kinds;
    column->numbers = numbers;
    column->others = others;
}

static void copy_column(gfp_task *task, size_t k, void *shared) {
    const copying *in = shared;
    gfp_column column = in->from->columns[k];
    size_t n_rows = in->into->n_rows;
    uint32_t *codes = GFP_RAW(task, task, uint32_t, n_rows), n_kept = 0;
    uint32_t *code_after = GFP_NEW(task, task, uint32_t, column.values.size);
    uint32_t *kept = GFP_RAW(task, code_after, uint32_t, GFP_MIN(n_rows, column.values.size));
    bool is_wanted = !in->is_wanted || in->is_wanted[k];
    for (size_t at = 0; at < n_rows; at++)
        codes[at] = is_wanted ? column.codes[in->rows[at]] : GFP_NONE;
    for (size_t at = 0; at < n_rows; at++) {
        if (codes[at] == GFP_NONE) continue;
        uint32_t *own = code_after + codes[at];
        if (!*own) {
            kept[n_kept++] = codes[at];
            *own = n_kept;
        }
        codes[at] = *own - 1;
    }
    keep_values(task, codes, &column, kept, n_kept);
    gfp_free(code_after);
    column.codes = codes;
    gfp_column_count_values(task, codes, &column, n_rows, NULL);
    in->into->columns[k] = column;
    gfp_poll(task, 10 * n_rows);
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
                                      .heir = subset,
                                      .size_of = gfp_n_values});
        gfp_table_end(task, subset, &data->schema);
    }
    if (data->extra_columns)
        subset->extra_columns =
            gfp_give(gfp_subset(task, data->extra_columns, rows, n_rows, NULL), subset);
    return subset;
}
