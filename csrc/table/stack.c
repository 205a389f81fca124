#include "table/stack.h"

#include "rows/rows.h"
#include "table/column.h"
#include "util/text.h"

static gfp_column stack_columns(gfp_task *task, gfp_data *into, const gfp_column *const parts[2],
                                const gfp_data *const from[2]) {
    gfp_cells *cells = gfp_cells_new(task, into, 0);
    gfp_dictionary *keys = gfp_dictionary_new(task, task);
    uint32_t *codes = GFP_RAW(task, into, uint32_t, into->n_rows), *next = codes;
    for (int k = 0; k < 2; k++) {
        uint32_t *code_after = GFP_RAW(task, keys, uint32_t, parts[k]->values.size + 1);
        code_after[0] = GFP_NONE;
        for (uint32_t value = 0; value < parts[k]->values.size; value++)
            code_after[value + 1] =
                gfp_cells_intern(task, cells, keys, gfp_cell_at(parts[k], value));
        for (size_t row = 0; row < from[k]->n_rows; row++)
            *next++ = code_after[parts[k]->codes[row] + 1];
    }
    gfp_free(keys);
    gfp_column column = gfp_column_of(cells, codes);
    column.type = GFP_MAX(parts[0]->type, parts[1]->type), column.reading = parts[0]->reading;
    column.is_from_frame = parts[0]->is_from_frame && parts[1]->is_from_frame;
    column.has_semicolons = parts[0]->has_semicolons;
    column.written = parts[0]->written | parts[1]->written;
    return column;
}

static gfp_data *stack_tables(gfp_task *task, const gfp_data *const from[2],
                              const int64_t *weights) {
    gfp_text_builder *shared = gfp_text_builder_new(task, task);
    gfp_listing lone = {0};
    for (int k = 0; k < 2; k++)
        for (size_t column = 0; column < from[k]->column_names.size; column++) {
            gfp_span name = gfp_text_at(&from[k]->column_names, column);
            if (gfp_match_name(&from[!k]->column_names, name) == GFP_NONE)
                gfp_listing_add(&lone, name);
            else if (k == 0)
                gfp_text_add(task, shared, name);
        }
    gfp_texts names = gfp_texts_of(shared);
    if (!names.size)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The two tables have no column in common: give them the same names.");
    if (lone.n_shown)
        gfp_note(task, "Left out, as only one of the two tables has them: %s.",
                 gfp_listing_end(&lone));
    gfp_data *table = gfp_table_begin(task, &names, from[0]->n_rows + from[1]->n_rows, weights);
    for (size_t column = 0; column < names.size; column++) {
        const gfp_column *parts[2];
        for (int k = 0; k < 2; k++)
            parts[k] = from[k]->columns +
                       gfp_match_name(&from[k]->column_names, gfp_text_at(&names, column));
        table->columns[column] = stack_columns(task, table, parts, from);
    }
    gfp_column_plan *plans =
        GFP_PUSH(task, gfp_column_plan, from[0]->schema.n_columns + from[1]->schema.n_columns);
    gfp_schema schema = {GFP_MIN(from[0]->schema.layout, from[1]->schema.layout),
                         from[0]->schema.bins ? from[0]->schema.bins : from[1]->schema.bins, 0,
                         plans};
    for (int k = 0; k < 2; k++)
        for (size_t plan = 0; plan < from[k]->schema.n_columns; plan++)
            if (gfp_match_name(&names, gfp_span_of(from[k]->schema.columns[plan].name)) != GFP_NONE)
                plans[schema.n_columns++] = from[k]->schema.columns[plan];
    gfp_table_end(task, table, &schema);
    return table;
}

static gfp_data *stack_baskets(gfp_task *task, const gfp_data *const from[2],
                               const int64_t *weights) {
    gfp_list_builder *all = gfp_list_builder_new(task, task);
    gfp_dictionary *items = gfp_dictionary_new(task, all);
    for (int k = 0; k < 2; k++) {
        if (!from[k]->names.offsets)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "The items of baskets that are compared must have names.");
        gfp_lists rows = gfp_rows_lists(task, all, (gfp_rows){from[k]->matrix, NULL});
        for (size_t row = 0; row < rows.size; row++, gfp_list_end(task, all))
            for (uint32_t at = 0; at < gfp_list_length(&rows, row); at++)
                gfp_list_push(
                    task, all,
                    gfp_intern(task, items,
                               gfp_text_at(&from[k]->names, gfp_list_at(&rows, row)[at])));
    }
    gfp_lists rows = gfp_lists_of(all);
    gfp_texts names = gfp_dictionary_texts(items);
    gfp_data *data = gfp_baskets_from_names(task, &rows, &names, weights);
    gfp_free(all);
    return data;
}

gfp_data *gfp_stack(gfp_task *task, const gfp_data *top, const gfp_data *bottom) {
    if (!top->matrix != !bottom->matrix)
        gfp_fail(task, GFP_BAD_INPUT,
                 "One of the two is a table and the other is baskets: read both with the same "
                 "{layout}.");
    const gfp_data *from[] = {top, bottom};
    int64_t *weights = top->weights || bottom->weights
                           ? GFP_PUSH(task, int64_t, top->n_rows + bottom->n_rows)
                           : NULL,
            *next = weights;
    for (int k = 0; weights && k < 2; k++)
        for (size_t row = 0; row < from[k]->n_rows; row++)
            *next++ = from[k]->weights ? from[k]->weights[row] : 1;
    return (top->matrix ? stack_baskets : stack_tables)(task, from, weights);
}
