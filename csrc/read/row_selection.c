#include "read/row_selection.h"

#include <math.h>
#include <stdio.h>

#include "read/description.h"
#include "read/long.h"
#include "rows/rows.h"
#include "table/coding.h"
#include "table/matching.h"
#include "table/scope.h"
#include "table/stack.h"
#include "table/subset.h"
#include "util/text.h"

/* ---- Conditions ----------------------------------------------------------------------------- */

/* A mask in the arena. The column is read as `plan` says, whatever else was asked of the table. */
static const uint64_t *rows_meeting(gfp_task *task, const gfp_data *table, gfp_span text,
                                    gfp_column_plan plan) {
    gfp_data view = *table;
    view.schema = (gfp_schema){.n_columns = 1, .columns = &plan};
    bool is_used = true, is_seen;
    gfp_query query = {.names = {1, (uint64_t[]){0, text.size + 1}, text.bytes}, .seen = &is_seen};
    uint32_t item;
    gfp_matrix *matrix = gfp_matrix_from_conditions(task, &view, &query, &is_used, &item);
    const uint64_t *mask = item == GFP_NONE
                               ? GFP_ZEROS(task, uint64_t, gfp_words(table->n_rows) + 1)
                               : gfp_rows_holding(task, (gfp_rows){matrix, NULL}, &item, 1);
    gfp_free(matrix);
    return mask;
}

/* A block cannot see what the other rows show: that 1.10 is a version, and no other form of 1.1, or
 * that the day comes first. So where that matters, it has to be stated. */
static void refuse_doubt(gfp_task *task, const gfp_data *block, uint32_t column, gfp_span text,
                         const gfp_condition *test, gfp_column_plan plan) {
    gfp_column_plan other = plan;
    bool has_fraction = false;
    for (size_t k = 0; test->op <= GFP_NOT_IN && k < test->n_operands; k++)
        has_fraction |= gfp_kind_of(test->operands[k]) == GFP_KIND_NUMBER &&
                        fmod(test->operands[k].number, 1) != 0;
    bool are_dates = !plan.reading && gfp_has_open_dates(block->columns + column);
    if (are_dates && plan.type != GFP_TYPE_CATEGORY) {
        plan.type = other.type = GFP_TYPE_TIME;
        plan.reading = GFP_POINT_MONTH_FIRST;
        other.reading = GFP_COMMA_DAY_FIRST;
    } else if (has_fraction && !plan.type && !block->columns[column].type) {
        plan.type = GFP_TYPE_NUMBER;
        other.type = GFP_TYPE_CATEGORY;
    } else {
        return;
    }
    if (memcmp(rows_meeting(task, block, text, plan), rows_meeting(task, block, text, other),
               gfp_words(block->n_rows) * sizeof(uint64_t)) != 0)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Which rows meet '%.*s' depends on the type of '%.80s', and a part of the rows "
                 "does not settle that: give the type %s in {types}.",
                 GFP_QUOTE(text), plan.name,
                 are_dates ? "day-first or month-first" : "number or category");
}

/* NULL if the text is no condition on one of the table's columns. */
static const uint64_t *rows_of_condition(gfp_task *task, const gfp_data *table, gfp_span text,
                                         bool is_block) {
    gfp_scope scope = gfp_scope_of_names(task, &table->column_names, table->columns);
    gfp_condition test;
    uint32_t column = gfp_resolve(task, &scope, text, &test);
    if (column == GFP_NONE) return NULL;
    gfp_column_plan plan = gfp_plans_asked(task, scope.index, table)[column];
    if (plan.role == GFP_IGNORED) plan.role = GFP_GUESSED;
    if (is_block) refuse_doubt(task, table, column, text, &test, plan);
    const uint64_t *mask = rows_meeting(task, table, text, plan);
    gfp_free(scope.index);
    return mask;
}

static const uint64_t *rows_where(gfp_task *task, const gfp_data *data, gfp_span text) {
    uint32_t item = data->matrix ? gfp_match_name(&data->names, text) : GFP_NONE;
    if (item != GFP_NONE && gfp_span_equal(gfp_text_at(&data->names, item), text))
        return gfp_rows_holding(task, (gfp_rows){data->matrix, NULL}, &item, 1);
    const gfp_data *table = data->matrix ? data->extra_columns : data;
    const uint64_t *mask = table ? rows_of_condition(task, table, text, data->is_block) : NULL;
    if (mask) return mask;
    if (data->matrix) return GFP_ZEROS(task, uint64_t, gfp_words(data->n_rows) + 1);
    gfp_condition test;
    if (gfp_parse_condition(task, text, &test))
        gfp_require_name(task, &data->column_names, test.column, "column");
    else if (gfp_place_of_any(text, "=<>") == text.size)
        gfp_require_name(task, &data->column_names, text, "column");
    gfp_fail(task, GFP_BAD_INPUT,
             "{where} takes conditions such as region=eu or age>30, with no percentile, and '%.*s' "
             "is none.",
             GFP_QUOTE(text));
}

/* Lists the rows that meet all the conditions, and returns their number. */
static size_t choose_rows(gfp_task *task, const gfp_data *data, const gfp_texts *where,
                          uint32_t *rows) {
    size_t n = data->n_rows;
    for (size_t k = 0; k < where->size && n; k++) {
        gfp_span text = gfp_text_at(where, k);
        const uint64_t *mask = rows_where(task, data, text);
        size_t n_before = n;
        n = 0;
        for (size_t at = 0; at < n_before; at++) {
            rows[n] = rows[at];
            n += gfp_bit(mask, rows[at]);
        }
        if (!n && !data->is_block)
            gfp_fail(task, GFP_BAD_INPUT,
                     "No row meets '%.*s'%s: check the spelling and the case in {where}.",
                     GFP_QUOTE(text), k ? " and the conditions before it" : "");
    }
    return n;
}

/* An item that only the other rows had must not be among the choices that a test allows for. */
static gfp_data *without_unused_items(gfp_task *task, gfp_data *baskets) {
    gfp_text_builder *names = gfp_text_builder_new(task, baskets);
    for (size_t item = 0; item < baskets->names.size; item++)
        gfp_text_add(task, names,
                     baskets->matrix->support[item] ? gfp_text_at(&baskets->names, item)
                                                    : gfp_span_of(""));
    gfp_lists rows = gfp_rows_lists(task, baskets, (gfp_rows){baskets->matrix, NULL});
    gfp_texts used = gfp_texts_of(names);
    gfp_data *data = gfp_baskets_from_names(task, &rows, &used, NULL);
    if (baskets->extra_columns)
        data->extra_columns = gfp_give((void *)baskets->extra_columns, data);
    gfp_free(baskets);
    return data;
}

/* ---- Weights -------------------------------------------------------------------------------- */

static int64_t weight_of(gfp_task *task, const gfp_column *column, uint32_t value,
                         gfp_reading reading) {
    if (value == GFP_NONE || column->varies)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Some rows have no weight in '%.80s', or several: give each row one.",
                 column->name);
    gfp_cell cell = gfp_cell_at(column, value);
    double number = gfp_kind_of(cell) == GFP_KIND_NUMBER ? gfp_number_of(cell, reading) : NAN;
    if (number >= 0 && number <= 0x1p53 && number == floor(number)) return (int64_t)number;
    gfp_digits room;
    gfp_span text = gfp_cell_text(cell, &room);
    gfp_fail(
        task, GFP_BAD_INPUT,
        "Weights must be whole numbers from 0 up, as counts are exact, but '%.80s' has '%.*s': "
        "scale and round them.",
        column->name, GFP_QUOTE(text));
}

/* It borrows from the table. */
static gfp_data *without_column(gfp_task *task, const gfp_data *table, uint32_t dropped,
                                const int64_t *weights) {
    gfp_text_builder *names = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < table->column_names.size; k++)
        if (k != dropped) gfp_text_add(task, names, gfp_text_at(&table->column_names, k));
    gfp_texts kept = gfp_texts_of(names);
    gfp_data *rest = gfp_table_begin(task, &kept, table->n_rows, weights);
    for (size_t k = 0; k < kept.size; k++) {
        rest->columns[k] = table->columns[k + (k >= dropped)];
        rest->columns[k].counts = NULL;
    }
    gfp_schema schema = table->schema;
    gfp_column_plan *plans = GFP_PUSH(task, gfp_column_plan, schema.n_columns + 1);
    schema.columns = plans;
    schema.n_columns = 0;
    for (size_t k = 0; k < table->schema.n_columns; k++)
        if (strcmp(table->schema.columns[k].name, table->columns[dropped].name) != 0)
            plans[schema.n_columns++] = table->schema.columns[k];
    gfp_table_end(task, rest, &schema);
    return rest;
}

/* It borrows from the data. Weights that the rows had before are multiplied. */
static gfp_data *weighted_by(gfp_task *task, const gfp_data *data, const char *name,
                             const int64_t *before) {
    const gfp_data *table = data->matrix ? data->extra_columns : data;
    if (!table)
        gfp_fail(task, GFP_BAD_INPUT,
                 "These rows are baskets, so they have no column '%.80s' for {weights}: for a "
                 "table, set {layout=table}.",
                 name);
    uint32_t index = gfp_require_name(task, &table->column_names, gfp_span_of(name), "column");
    const gfp_column *column = table->columns + index;
    gfp_reading reading = gfp_fit_reading(table, index, GFP_TYPE_NUMBER);
    int64_t *weights = GFP_PUSH(task, int64_t, data->n_rows + 1);
    for (size_t row = 0; row < data->n_rows; row++) {
        weights[row] = weight_of(task, column, column->codes[row], reading);
        if (before && __builtin_mul_overflow(weights[row], before[row], weights + row))
            gfp_fail(task, GFP_BAD_INPUT,
                     "The weights add up to more than 64 bits can count: scale them down.");
        gfp_poll(task, 10);
    }
    return data->matrix ? gfp_data_rederive(task, data, weights, NULL)
                        : without_column(task, data, index, weights);
}

/* ---- All the steps -------------------------------------------------------------------------- */

/* It keeps what the first part's description says of the format. */
static void describe(gfp_task *task, gfp_data *data, const gfp_data *first, size_t n_parts,
                     size_t n_left_out, bool is_long) {
    const char *across = strstr(first->description, first->matrix ? " items" : " columns");
    if (!across) return;
    const char *format = across + 1 + strcspn(across + 1, ",;");
    char rows[160] = "", details[200];
    if (n_left_out)
        snprintf(rows, sizeof rows, " (%.30s left out)",
                 gfp_format_count((int64_t)n_left_out).text);
    if (data->weights)
        snprintf(rows + strlen(rows), 48, " (weighing %.30s)", gfp_format_count(data->total).text);
    int size = n_parts > 1 ? snprintf(details, sizeof details, ", %zu files", n_parts) : 0;
    snprintf(details + size, sizeof details - (size_t)size, "%.*s", (int)strcspn(format, ";"),
             format);
    gfp_describe(task, data, is_long ? "long" : data->matrix ? "baskets" : "table", rows, details);
}

gfp_data *gfp_select_rows(gfp_task *task, const gfp_data *const *parts, size_t n_parts,
                          const gfp_row_choice *selection) {
    if (!n_parts) gfp_fail(task, GFP_BAD_ARGUMENT, "There must be at least one part.");
    gfp_data *joined = n_parts > 1 ? gfp_stack(task, parts, n_parts) : NULL, *data = joined;
    gfp_data *all = gfp_copy(task, task, joined ? joined : parts[0], 1, sizeof *all);
    all->is_block = selection->is_block;
    uint32_t *rows = gfp_identity(task, all->n_rows);
    size_t n_rows = choose_rows(task, all, &selection->where, rows),
           n_left_out = all->n_rows - n_rows;
    int64_t *weights = all->weights ? GFP_PUSH(task, int64_t, n_rows + 1) : NULL;
    for (size_t k = 0; weights && k < n_rows; k++) weights[k] = all->weights[rows[k]];
    if (selection->is_kept) memset(selection->is_kept, false, all->n_rows);
    for (size_t k = 0; selection->is_kept && k < n_rows; k++) selection->is_kept[rows[k]] = true;
    if (!joined || n_left_out) {
        data = gfp_subset(task, all, rows, n_rows, NULL);
        gfp_free(joined);
        if (data->matrix && data->names.offsets && n_left_out)
            data = without_unused_items(task, data);
    }
    if (selection->long_layout) {
        gfp_data *lines = data;
        lines->weights = weights;
        data = gfp_group_long(task, lines, selection->long_layout);
        gfp_free(lines);
    }
    if (selection->weights || (weights && !data->weights)) {
        gfp_data *plain = data;
        data = selection->weights ? weighted_by(task, plain, selection->weights, weights)
                                  : gfp_data_rederive(task, plain, weights, NULL);
        gfp_give(plain, data);
    }
    data->is_block = selection->is_block;
    describe(task, data, parts[0], n_parts, n_left_out, selection->long_layout);
    return data;
}
