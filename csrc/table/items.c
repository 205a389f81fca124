#include "table/items.h"

#include <math.h>

#include "table/bins.h"
#include "table/coding.h"
#include "table/digest.h"
#include "util/sort.h"
#include "util/text.h"

typedef struct {
    gfp_task *task;
    const gfp_column *column;
    gfp_text_builder *names;
    uint32_t *item_of;
} naming;

static uint32_t next_item(const naming *name) {
    return (uint32_t)gfp_texts_of(name->names).size;
}

static void begin_name(const naming *name) {
    gfp_text_push(name->task, name->names, gfp_span_of(name->column->name));
    gfp_text_push(name->task, name->names, gfp_span_of("="));
}

static void name_bins(const naming *name, const gfp_column_plan *plan) {
    for (size_t value = 0; value < name->column->values.size; value++) {
        double number = name->column->value_numbers[value];
        if (!isnan(number))
            name->item_of[value] =
                next_item(name) + (uint32_t)gfp_bin_of(plan->edges, plan->n_edges, number);
        gfp_poll(name->task, 10);
    }
    for (size_t bin = 0; bin <= plan->n_edges; bin++) {
        begin_name(name);
        gfp_push_bin_label(name->task, name->names, plan->edges, plan->n_edges, bin);
        gfp_text_end(name->task, name->names);
    }
}

static void name_numbers(const naming *name) {
    size_t n_values = name->column->values.size;
    const double *numbers = name->column->value_numbers;
    uint64_t *keys = GFP_PUSH(name->task, uint64_t, n_values);
    uint32_t *order = gfp_identity(name->task, n_values);
    for (size_t value = 0; value < n_values; value++) keys[value] = gfp_number_key(numbers[value]);
    gfp_sort_keys(name->task, keys, order, n_values);
    for (size_t k = 0; k < n_values; k++) {
        if (isnan(numbers[order[k]])) continue;
        if (k == 0 || keys[k] != keys[k - 1]) {
            gfp_digits digits = gfp_format_number(numbers[order[k]]);
            begin_name(name);
            gfp_text_add(name->task, name->names, gfp_span_of(digits.text));
        }
        name->item_of[order[k]] = next_item(name) - 1;
        gfp_poll(name->task, 500);
    }
}

/* Names the values that have no item yet by their text. */
static void name_texts(const naming *name) {
    gfp_dictionary *texts = gfp_dictionary_new(name->task, name->task);
    size_t n_values = name->column->values.size;
    uint32_t *code_of = GFP_PUSH(name->task, uint32_t, n_values);
    gfp_digits room;
    for (uint32_t value = 0; value < n_values; value++)
        if (name->item_of[value] == GFP_NONE)
            code_of[value] =
                gfp_intern(name->task, texts, gfp_value_text(name->column, value, &room));
    gfp_texts distinct = gfp_dictionary_texts(texts);
    uint32_t *order = gfp_sort_texts(name->task, &distinct),
             *item_of_code = GFP_PUSH(name->task, uint32_t, distinct.size);
    for (size_t k = 0; k < distinct.size; k++) {
        item_of_code[order[k]] = next_item(name);
        begin_name(name);
        gfp_text_add(name->task, name->names, gfp_text_at(&distinct, order[k]));
    }
    for (size_t value = 0; value < n_values; value++)
        if (name->item_of[value] == GFP_NONE) name->item_of[value] = item_of_code[code_of[value]];
    gfp_free(texts);
}

uint32_t *gfp_column_items(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan,
                           gfp_text_builder *names) {
    naming name = {task, column, names, GFP_PUSH(task, uint32_t, column->values.size)};
    memset(name.item_of, 0xFF, column->values.size * sizeof *name.item_of);
    gfp_mark mark = gfp_arena_mark(task);
    if (plan->role == GFP_FLAG) {
        for (uint32_t value = 0; value < column->values.size; value++)
            if (gfp_value_truth(column, value, true) == 1) name.item_of[value] = next_item(&name);
        gfp_text_add(task, names, gfp_span_of(column->name));
    } else {
        if (plan->role == GFP_BINNED) name_bins(&name, plan);
        if (plan->role == GFP_NUMBER) name_numbers(&name);
        name_texts(&name);
    }
    gfp_arena_rewind(task, mark);
    return name.item_of;
}

gfp_items *gfp_items_of(gfp_task *task, const gfp_data *data, uint32_t target, bool tell) {
    gfp_items *items = GFP_NEW(task, task, gfp_items, 1);
    *items = (gfp_items){.matrix = data->matrix, .names = data->names};
    if (data->matrix) return items;
    gfp_mark mark = gfp_arena_mark(task);
    items->schema = gfp_plan_table(task, items, data, target, tell);
    size_t n_columns = items->schema.n_columns, n_layers = 0;
    gfp_text_builder *names = gfp_text_builder_new(task, items);
    gfp_layer *layers = GFP_PUSH(task, gfp_layer, n_columns);
    double *choices = GFP_NEW(task, items, double, n_columns);
    for (size_t k = 0; k < n_columns; k++) {
        const gfp_column *column = data->columns + k;
        const gfp_column_plan *plan = items->schema.columns + k;
        if (plan->role == GFP_IGNORED) continue;
        size_t before = gfp_texts_of(names).size;
        layers[n_layers++] =
            (gfp_layer){column->codes, gfp_column_items(task, column, plan, names)};
        choices[k] = (double)(gfp_texts_of(names).size - before);
        /* A digest loses count of so many values. The same bound is used without one. */
        if (plan->role != GFP_BINNED && (column->thinning || choices[k] > GFP_DIGEST_VALUES))
            choices[k] = (double)data->total;
    }
    items->names = gfp_texts_of(names);
    items->choices = choices;
    items->matrix = gfp_give(gfp_matrix_from_layers(task, layers, n_layers, data->n_rows,
                                                    (uint32_t)items->names.size, data->weights),
                             items);
    gfp_arena_rewind(task, mark);
    return items;
}

gfp_result *gfp_result_for(gfp_task *task, const gfp_items *items, int64_t total) {
    gfp_result *result = GFP_NEW(task, task, gfp_result, 1);
    result->sets.offsets = GFP_NEW(task, result, uint64_t, 1);
    result->names = gfp_texts_copy(task, result, &items->names);
    result->schema = gfp_schema_copy(task, result, &items->schema);
    result->total = total;
    return result;
}
