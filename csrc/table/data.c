#include "table/data.h"

#include <math.h>
#include <stdio.h>

#include "util/parallel.h"
#include "util/text.h"

#define DECIMAL_VOTERS 2000

static gfp_data *begin(gfp_task *task, size_t n_rows, const int64_t *weights) {
    gfp_data *data = GFP_NEW(task, task, gfp_data, 1);
    data->n_rows = n_rows;
    data->total = gfp_total_weight(task, weights, n_rows);
    data->weights = weights ? gfp_copy(task, data, weights, n_rows, sizeof *weights) : NULL;
    data->description = "";
    return data;
}

static void restore_digest(gfp_data *data, const gfp_data_options *options) {
    data->is_digest = options->digest_total > 0;
    if (data->is_digest) data->total = options->digest_total;
}

static gfp_data *end_baskets(gfp_task *task, gfp_data *data, gfp_matrix *matrix,
                             const gfp_data_options *options) {
    data->matrix = gfp_give(matrix, data);
    if (options->names && options->names->size != matrix->n_items)
        gfp_fail(task, GFP_BAD_ARGUMENT, "There must be one name per item.");
    if (options->names) data->names = gfp_texts_copy(task, data, options->names);
    restore_digest(data, options);
    return data;
}

gfp_data *gfp_baskets_from_lists(gfp_task *task, const gfp_lists *rows, const uint32_t *recode,
                                 uint32_t n_items, const gfp_data_options *options) {
    if (!recode) gfp_lists_check(task, rows, n_items);
    gfp_data *data = begin(task, rows->size, options->weights);
    return end_baskets(task, data,
                       gfp_matrix_from_lists(task, rows, recode, n_items, data->weights), options);
}

gfp_data *gfp_baskets_from_bytes(gfp_task *task, const uint8_t *cells, size_t n_rows,
                                 uint32_t n_items, bool by_columns,
                                 const gfp_data_options *options) {
    gfp_data *data = begin(task, n_rows, options->weights);
    return end_baskets(
        task, data, gfp_matrix_from_bytes(task, cells, n_rows, n_items, by_columns, data->weights),
        options);
}

gfp_data *gfp_baskets_from_names(gfp_task *task, const gfp_lists *rows, const gfp_texts *names,
                                 const int64_t *weights) {
    gfp_mark mark = gfp_arena_mark(task);
    const uint32_t *order = gfp_sort_texts(task, names);
    uint32_t *recode = GFP_PUSH(task, uint32_t, names->size), size = 0;
    gfp_text_builder *sorted = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < names->size; k++) {
        gfp_span name = gfp_text_at(names, order[k]);
        if (name.size && (k == 0 || !gfp_span_equal(name, gfp_text_at(names, order[k - 1]))))
            gfp_text_add(task, sorted, name), size++;
        recode[order[k]] = name.size ? size - 1 : GFP_NONE;
    }
    gfp_data *data =
        gfp_baskets_from_lists(task, rows, recode, size, &(gfp_data_options){.weights = weights});
    data->names = gfp_texts_of(gfp_give(sorted, data));
    gfp_arena_rewind(task, mark);
    return data;
}

/* The new names are those that pandas gives, so a file and its frame agree. */
static gfp_texts distinct_names(gfp_task *task, void *owner, const gfp_texts *names) {
    gfp_dictionary *given = gfp_dictionary_of(task, task, names),
                   *taken = gfp_dictionary_new(task, owner);
    uint32_t *n_copies = GFP_NEW(task, given, uint32_t, names->size);
    for (size_t k = 0; k < names->size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_span original = gfp_text_at(names, k), stem = gfp_trim(original), name = stem;
        char *room = GFP_PUSH(task, char, stem.size + 48);
        memcpy(room, stem.bytes, stem.size);
        if (stem.size == 0)
            name = stem = (gfp_span){room, (size_t)snprintf(room, 32, "Unnamed: %zu", k)};
        for (bool clashes = gfp_lookup(taken, name) != GFP_NONE; clashes;) {
            name = (gfp_span){room, stem.size +
                                        (size_t)snprintf(room + stem.size, 16, ".%u",
                                                         ++n_copies[gfp_lookup(given, original)])};
            clashes = gfp_lookup(taken, name) != GFP_NONE || gfp_lookup(given, name) != GFP_NONE;
        }
        gfp_intern(task, taken, name);
        gfp_arena_rewind(task, mark);
    }
    gfp_free(given);
    return gfp_dictionary_texts(taken);
}

gfp_data *gfp_table_begin(gfp_task *task, const gfp_texts *names, size_t n_rows,
                          const int64_t *weights) {
    gfp_data *table = begin(task, n_rows, weights);
    table->columns = GFP_NEW(task, table, gfp_column, names->size);
    table->column_names = distinct_names(task, table, names);
    return table;
}

gfp_schema gfp_schema_copy(gfp_task *task, void *owner, const gfp_schema *schema) {
    gfp_column_plan *plans =
        gfp_copy(task, owner, schema->columns, schema->n_columns, sizeof *plans);
    for (gfp_column_plan *plan = plans; plan < plans + schema->n_columns; plan++) {
        plan->name = gfp_string_copy(task, plans, gfp_span_of(plan->name));
        if (plan->edges)
            plan->edges = gfp_copy(task, plans, plan->edges, plan->n_edges, sizeof(double));
    }
    return (gfp_schema){schema->layout, schema->bins, schema->n_columns, plans};
}

static void check_schema(gfp_task *task, const gfp_data *table) {
    if (table->schema.bins == 1 || table->schema.bins > GFP_MAX_BINS)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{bins} must be from 2 to %d, or 0 for none.",
                 GFP_MAX_BINS);
    gfp_dictionary *names = gfp_dictionary_of(task, task, &table->column_names);
    for (size_t k = 0; k < table->schema.n_columns; k++) {
        gfp_column_plan *plan = (gfp_column_plan *)table->schema.columns + k;
        gfp_span name = gfp_span_of(plan->name);
        if (gfp_lookup(names, name) == GFP_NONE)
            plan->name =
                table->columns[gfp_require_name(task, &table->column_names, name, "column")].name;
        if (plan->bins < 0 || plan->bins == 1 || plan->bins > GFP_MAX_BINS)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "{bins} for '%.*s' must be from 2 to %d, or 0 for none.", GFP_QUOTE(name),
                     GFP_MAX_BINS);
        for (size_t edge = 0; edge < plan->n_edges; edge++)
            if (isnan(plan->edges[edge]) || (edge && plan->edges[edge] <= plan->edges[edge - 1]))
                gfp_fail(task, GFP_BAD_ARGUMENT,
                         "The edges in {bins} for '%.*s' must be numbers in ascending order.",
                         GFP_QUOTE(name));
    }
    gfp_free(names);
}

static void tally_column(gfp_task *task, size_t k, void *shared) {
    gfp_data *table = shared;
    table->columns[k].name = gfp_text_at(&table->column_names, k).bytes;
    if (!table->columns[k].value_counts)
        gfp_column_tally(task, task, table->columns + k, table->n_rows, table->weights);
}

void gfp_table_end(gfp_task *task, gfp_data *table, const gfp_schema *schema) {
    gfp_parallel(task, (gfp_loop){.n_jobs = table->column_names.size,
                                  .run = tally_column,
                                  .shared = table,
                                  .heir = table});
    table->schema = gfp_schema_copy(task, table, schema);
    check_schema(task, table);
}

typedef struct {
    gfp_data *table;
    const gfp_column_data *given;
    const gfp_dictionary *missing;
} table_source;

static void import_column(gfp_task *task, size_t k, void *shared) {
    const table_source *from = shared;
    gfp_column_data given = from->given[k];
    gfp_column *column = from->table->columns + k;
    size_t n_rows = from->table->n_rows, n_values = given.values.size;
    if (!given.codes) {
        *column = gfp_column_from_numbers(task, task, given.numbers, n_rows);
        return;
    }
    uint32_t *codes = gfp_copy(task, task, given.codes, n_rows, sizeof *codes);
    for (size_t row = 0; row < n_rows; row++)
        if (codes[row] >= n_values) codes[row] = GFP_NONE;
    if (!given.value_numbers) {
        int64_t lean = 0;
        for (size_t value = 0; value < GFP_MIN(n_values, DECIMAL_VOTERS); value++)
            lean += gfp_decimal_vote(gfp_text_at(&given.values, value));
        gfp_cell_style style = {from->missing, lean > 0 ? ',' : '.', lean > 0 ? '.' : 0};
        *column = gfp_column_from_texts(task, task, codes, n_rows, &given.values, style);
        return;
    }
    *column = given;
    column->codes = codes;
    column->values = gfp_texts_copy(task, task, &given.values);
    column->value_numbers = gfp_copy(task, task, given.value_numbers, n_values, sizeof(double));
    column->value_counts = gfp_copy(task, task, given.value_counts, n_values, sizeof(int64_t));
}

gfp_data *gfp_table_from_columns(gfp_task *task, const gfp_column_data *columns, size_t n_columns,
                                 size_t n_rows, const gfp_data_options *options) {
    gfp_text_builder *names = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < n_columns; k++) gfp_text_add(task, names, gfp_span_of(columns[k].name));
    gfp_texts name_texts = gfp_texts_of(names);
    table_source from = {gfp_table_begin(task, &name_texts, n_rows, options->weights), columns,
                         gfp_missing_spellings(task, names, options->missing)};
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = n_columns, .run = import_column, .shared = &from, .heir = from.table});
    gfp_table_end(task, from.table, &options->schema);
    restore_digest(from.table, options);
    gfp_free(names);
    return from.table;
}

gfp_data *gfp_data_rederive(gfp_task *task, const gfp_data *data, const int64_t *weights,
                            const gfp_schema *schema) {
    gfp_data *copy = begin(task, data->n_rows, weights ? weights : data->weights);
    copy->description = data->description;
    copy->names = data->names;
    if (data->matrix) {
        copy->matrix = weights
                           ? gfp_give(gfp_matrix_reweigh(task, data->matrix, copy->weights), copy)
                           : data->matrix;
        return copy;
    }
    copy->column_names = data->column_names;
    copy->columns =
        gfp_copy(task, copy, data->columns, data->column_names.size, sizeof *copy->columns);
    for (size_t k = 0; weights && k < data->column_names.size; k++)
        copy->columns[k].value_counts = NULL;
    gfp_table_end(task, copy, schema ? schema : &data->schema);
    return copy;
}
