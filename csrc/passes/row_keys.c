#include "passes/row_keys.h"

#include "rows/rows.h"
#include "table/coding.h"
#include "util/parallel.h"

/* The keys of this many rows stay in the cache while every column is added to them. */
#define ROWS_PER_JOB 8192

bool *gfp_needed_columns(gfp_task *task, const gfp_data *data, const gfp_metric *metric) {
    if (data->matrix) return NULL;
    bool *is_needed = GFP_PUSH(task, bool, data->column_names.size);
    gfp_column_plan *plans = gfp_plans_asked(task, task, data);
    uint32_t own[2];
    gfp_columns_of_metric(task, metric, data, own);
    for (uint32_t k = 0; k < data->column_names.size; k++)
        is_needed[k] = plans[k].role != GFP_IGNORED || k == own[0] || k == own[1];
    gfp_free(plans);
    return is_needed;
}

static uint64_t key_of_text(gfp_span text) {
    return gfp_mix(gfp_text_key(text)) + text.size;
}

typedef struct {
    const gfp_data *table;
    const bool *is_needed;
    bool are_strict;
    uint64_t **key_after; /* per column, or NULL; that of a missing cell comes first, and is 0 */
    uint64_t *keys;
} hashing;

static inline uint64_t key_of_value(const gfp_column *column, uint64_t name, uint32_t value,
                                    bool is_strict) {
    gfp_cell cell = gfp_cell_at(column, value);
    bool is_text = gfp_kind_of(cell) < GFP_KIND_FLAG;
    uint64_t number = is_text ? 0 : gfp_number_key(gfp_number_of(cell, GFP_ANY_READING) + 0.0);
    return gfp_mix(name + number + (is_text || is_strict ? key_of_text(cell.text) : 0));
}

static uint64_t key_of_name(const gfp_column *column) {
    return gfp_mix(key_of_text(gfp_span_of(column->name)));
}

static bool is_needed(const hashing *in, size_t column) {
    return !in->is_needed || in->is_needed[column];
}

/* A value that few rows share is quicker to hash than to look up. */
static void hash_values(gfp_task *task, size_t k, void *shared) {
    const hashing *in = shared;
    const gfp_column *column = in->table->columns + k;
    if (!is_needed(in, k) || column->values.size > in->table->n_rows / 4 * 3) return;
    uint64_t *keys = in->key_after[k] = GFP_RAW(task, task, uint64_t, column->values.size + 1),
             name = key_of_name(column);
    *keys++ = 0;
    for (uint32_t value = 0; value < column->values.size; value++, gfp_poll(task, 5))
        keys[value] = key_of_value(column, name, value, in->are_strict);
}

static void hash_rows(gfp_task *task, size_t job, void *shared) {
    const hashing *in = shared;
    size_t first = job * ROWS_PER_JOB, end = GFP_MIN(first + ROWS_PER_JOB, in->table->n_rows);
    uint64_t *restrict keys = in->keys;
    for (size_t k = 0; k < in->table->column_names.size; k++, gfp_poll(task, ROWS_PER_JOB)) {
        const gfp_column column = in->table->columns[k];
        const uint64_t *key_after = in->key_after[k], name = key_of_name(&column);
        if (key_after) {
            for (size_t row = first; row < end; row++)
                keys[row] += key_after[column.codes[row] + 1];
        } else if (is_needed(in, k)) {
            for (size_t row = first; row < end; row++)
                if (column.codes[row] != GFP_NONE)
                    keys[row] += key_of_value(&column, name, column.codes[row], in->are_strict);
        }
    }
}

static void add_table(gfp_task *task, hashing in) {
    size_t n = in.table->column_names.size;
    in.key_after = GFP_NEW(task, task, uint64_t *, n);
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = n, .run = hash_values, .shared = &in, .heir = in.key_after});
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(in.table->n_rows, ROWS_PER_JOB),
                                  .run = hash_rows,
                                  .shared = &in});
    gfp_free(in.key_after);
}

static void add_baskets(gfp_task *task, const gfp_data *data, uint64_t *keys) {
    uint64_t *key_of = GFP_RAW(task, task, uint64_t, data->matrix->n_items);
    for (uint32_t item = 0; item < data->matrix->n_items; item++)
        key_of[item] =
            gfp_mix(data->names.offsets ? key_of_text(gfp_text_at(&data->names, item)) : item);
    gfp_lists rows = gfp_rows_lists(task, key_of, (gfp_rows){data->matrix, NULL});
    for (size_t row = 0; row < rows.size; row++, gfp_poll(task, 20))
        for (uint32_t k = 0; k < gfp_list_length(&rows, row); k++)
            keys[row] += key_of[gfp_list_at(&rows, row)[k]];
    gfp_free(key_of);
}

uint64_t *gfp_row_keys(gfp_task *task, const gfp_data *data, const gfp_metric *metric,
                       bool are_strict) {
    uint64_t *keys = GFP_NEW(task, task, uint64_t, data->n_rows);
    if (data->matrix)
        add_baskets(task, data, keys);
    else
        add_table(task,
                  (hashing){data, gfp_needed_columns(task, data, metric), are_strict, NULL, keys});
    const gfp_data *more = metric->target.labels ? metric->target.labels : data->extra_columns;
    /* The labels may have the name of a column, and must not trade values with it. */
    for (size_t row = 0; more && row < data->n_rows; row++) keys[row] = gfp_mix(keys[row]);
    if (more) add_table(task, (hashing){more, NULL, are_strict, NULL, keys});
    return keys;
}
