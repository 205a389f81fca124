#include "table/data.h"

#include <math.h>
#include <stdio.h>

#include "rows/rows.h"
#include "util/parallel.h"
#include "util/text.h"

gfp_data *gfp_data_begin(gfp_task *task, size_t n_rows, const int64_t *weights) {
    gfp_data *data = GFP_NEW(task, task, gfp_data, 1);
    data->n_rows = n_rows;
    data->total = gfp_total_weight(task, weights, n_rows);
    data->weights = weights ? gfp_copy(task, data, weights, n_rows, sizeof *weights) : NULL;
    data->description = "";
    return data;
}

static gfp_data *end_baskets(gfp_task *task, gfp_data *data, gfp_matrix *matrix,
                             const gfp_data_options *options) {
    data->matrix = gfp_give(matrix, data);
    if (options->names && options->names->size != matrix->n_items)
        gfp_fail(task, GFP_BAD_ARGUMENT, "There must be one name per item.");
    if (options->names) data->names = gfp_texts_copy(task, data, options->names);
    return data;
}

gfp_data *gfp_baskets_from_lists(gfp_task *task, const gfp_lists *rows, const uint32_t *recode,
                                 uint32_t n_items, const gfp_data_options *options) {
    gfp_lists_check(task, rows, recode ? UINT32_MAX : n_items);
    gfp_data *data = gfp_data_begin(task, rows->size, options->weights);
    return end_baskets(task, data,
                       gfp_matrix_from_lists(task, rows, recode, n_items, data->weights), options);
}

gfp_data *gfp_baskets_from_bytes(gfp_task *task, const uint8_t *cells, size_t n_rows,
                                 uint32_t n_items, bool by_columns,
                                 const gfp_data_options *options) {
    gfp_data *data = gfp_data_begin(task, n_rows, options->weights);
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
    gfp_data *table = gfp_data_begin(task, n_rows, weights);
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
        plan->values = gfp_texts_copy(task, plans, &plan->values);
        plan->missing = gfp_texts_copy(task, plans, &plan->missing);
    }
    return (gfp_schema){schema->layout, schema->bins, schema->n_columns, plans};
}

/* A copy in which each pattern among the ignored names is replaced by the columns that it matches.
 */
static gfp_schema with_patterns_expanded(gfp_task *task, gfp_data *table, gfp_schema schema) {
    const gfp_texts *names = &table->column_names;
    bool *is_matched = GFP_NEW(task, task, bool, names->size);
    GFP_VECTOR(gfp_column_plan) plans = {0};
    for (size_t k = 0; k < schema.n_columns; k++) {
        gfp_column_plan plan = schema.columns[k];
        gfp_span name = gfp_span_of(plan.name);
        if (plan.role != GFP_IGNORED || !gfp_is_pattern(name) ||
            gfp_match_name(names, name) != GFP_NONE)
            GFP_APPEND(task, is_matched, plans, plan);
        else if (!gfp_mark_matches(names, name, is_matched))
            gfp_fail_pattern(task, names, name, "column");
    }
    for (size_t k = 0; k < names->size; k++)
        if (is_matched[k])
            GFP_APPEND(task, is_matched, plans,
                       (gfp_column_plan){.name = table->columns[k].name, .role = GFP_IGNORED});
    schema.n_columns = plans.size;
    schema.columns = plans.at;
    schema = gfp_schema_copy(task, table, &schema);
    gfp_free(is_matched);
    return schema;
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
        if (plan->type > GFP_TYPE_LIST || plan->role > GFP_FLAG)
            gfp_fail(task, GFP_BAD_ARGUMENT, "Column '%.*s' has no such type or role.",
                     GFP_QUOTE(name));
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

static void count_column(gfp_task *task, size_t k, void *shared) {
    gfp_data *table = shared;
    table->columns[k].name = gfp_text_at(&table->column_names, k).bytes;
    if (!table->columns[k].counts)
        gfp_column_count_values(task, task, table->columns + k, table->n_rows, table->weights);
}

void gfp_table_end(gfp_task *task, gfp_data *table, const gfp_schema *schema) {
    gfp_parallel(task, (gfp_loop){.n_jobs = table->column_names.size,
                                  .run = count_column,
                                  .shared = table,
                                  .heir = table});
    table->schema = with_patterns_expanded(task, table, *schema);
    check_schema(task, table);
    for (size_t k = 0; k < table->schema.n_columns; k++) {
        gfp_column_plan plan = table->schema.columns[k];
        if (!plan.missing.size && plan.reading != GFP_YEAR_FIRST) continue;
        for (size_t other = 0; !plan.type && other < table->schema.n_columns; other++)
            if (strcmp(table->schema.columns[other].name, plan.name) == 0)
                plan.type = table->schema.columns[other].type;
        gfp_column *column =
            table->columns + gfp_match_name(&table->column_names, gfp_span_of(plan.name));
        if (plan.reading == GFP_YEAR_FIRST) *column = gfp_column_year_first(task, table, *column);
        *column = gfp_column_without(task, table, *column, table->n_rows, &plan);
    }
}

size_t gfp_n_values(size_t column, const void *shared) {
    return (*(const gfp_data *const *)shared)->columns[column].values.size;
}

gfp_column gfp_column_copy(gfp_task *task, void *owner, gfp_column column, size_t n_rows) {
    size_t n = column.values.size;
    for (size_t row = 0; row < n_rows; row++)
        if (column.codes[row] != GFP_NONE && column.codes[row] >= n)
            gfp_fail(task, GFP_BAD_INPUT, "The table is damaged: a code is out of range.");
    column.codes = gfp_copy(task, owner, column.codes, n_rows, sizeof *column.codes);
    column.values = gfp_texts_copy(task, owner, &column.values);
    column.kinds = gfp_copy(task, owner, column.kinds, n, sizeof *column.kinds);
    column.numbers = gfp_copy(task, owner, column.numbers, n, sizeof *column.numbers);
    column.others = gfp_copy(task, owner, column.others, n, sizeof *column.others);
    column.counts = gfp_copy(task, owner, column.counts, n, sizeof *column.counts);
    return column;
}

gfp_data *gfp_data_copy(gfp_task *task, const gfp_column *columns, size_t n_columns, size_t n_rows,
                        const gfp_lists *baskets, const gfp_data_options *options) {
    gfp_data *data = baskets
                         ? gfp_baskets_from_lists(task, baskets, NULL, (uint32_t)n_columns, options)
                         : gfp_table_begin(task, options->names, n_rows, options->weights);
    for (size_t k = 0; !baskets && k < n_columns; k++)
        data->columns[k] = gfp_column_copy(task, data, columns[k], n_rows);
    if (!baskets) gfp_table_end(task, data, &options->schema);
    return data;
}

gfp_column gfp_column_of_flags(gfp_task *task, void *owner, const uint32_t *codes, size_t n_rows,
                               const int64_t *weights) {
    gfp_cells *cells = gfp_cells_new(task, owner, 2);
    for (int truth = 0; truth < 2; truth++)
        gfp_cells_add(task, cells, gfp_number_cell(GFP_TYPE_FLAG, truth));
    gfp_column column = gfp_column_of(cells, codes);
    gfp_column_count_values(task, owner, &column, n_rows, weights);
    return column;
}

gfp_column gfp_column_of_item(gfp_task *task, void *owner, const gfp_data *baskets, uint32_t item) {
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *codes = GFP_NEW(task, owner, uint32_t, baskets->n_rows);
    const uint64_t *rows =
        item == GFP_NONE ? NULL
                         : gfp_rows_holding(task, (gfp_rows){baskets->matrix, NULL}, &item, 1);
    for (size_t row = 0; rows && row < baskets->n_rows; row++) codes[row] = gfp_bit(rows, row);
    gfp_column column = gfp_column_of_flags(task, owner, codes, baskets->n_rows, baskets->weights);
    /* A digest has left out rows that lack the item. */
    *(int64_t *)column.counts = baskets->total - column.counts[1];
    column.name = rows && baskets->names.offsets ? gfp_text_at(&baskets->names, item).bytes : "";
    gfp_arena_rewind(task, mark);
    return column;
}

gfp_data *gfp_data_rederive(gfp_task *task, const gfp_data *data, const int64_t *weights,
                            const gfp_schema *schema) {
    gfp_data *copy = gfp_data_begin(task, data->n_rows, weights ? weights : data->weights);
    copy->description = data->description;
    copy->names = data->names;
    copy->extra_columns = data->extra_columns;
    if (weights && data->extra_columns)
        copy->extra_columns =
            gfp_give(gfp_data_rederive(task, data->extra_columns, weights, NULL), copy);
    if (data->matrix) {
        copy->matrix = weights
                           ? gfp_give(gfp_matrix_reweigh(task, data->matrix, copy->weights), copy)
                           : data->matrix;
        return copy;
    }
    copy->column_names = data->column_names;
    copy->columns =
        gfp_copy(task, copy, data->columns, data->column_names.size, sizeof *copy->columns);
    for (size_t k = 0; weights && k < data->column_names.size; k++) copy->columns[k].counts = NULL;
    gfp_table_end(task, copy, schema ? schema : &data->schema);
    return copy;
}
