#include "table/items.h"

#include <math.h>

#include "table/bins.h"
#include "table/coding.h"
#include "table/condition.h"
#include "table/members.h"
#include "util/sort.h"
#include "util/text.h"

typedef struct {
    gfp_task *task;
    const gfp_typed *typed;
    gfp_text_builder *names;
    uint32_t *item_of;
} naming;

static uint32_t next_item(const naming *name) {
    return (uint32_t)gfp_texts_of(name->names).size;
}

static void add_name(const naming *name, gfp_operator op, gfp_cell *operands, gfp_quoting quoting) {
    gfp_condition condition = {gfp_span_of(name->typed->plan.name), GFP_WHOLE, op,
                               op == GFP_BIN ? 2 : 1, operands};
    gfp_print_condition(name->task, name->names, condition, quoting);
}

static bool gives_item(const naming *name, uint32_t value) {
    return !(name->typed->column->kinds[value] & GFP_MERGED);
}

/* Times with a zone are binned as instants, so their edges are in UTC. */
static void name_bins(const naming *name) {
    const gfp_column_plan *plan = &name->typed->plan;
    const gfp_column *column = name->typed->column;
    bool has_zone = plan->type == GFP_TYPE_TIME && plan->written & GFP_HAD_ZONES;
    for (uint32_t value = 0; value < column->values.size; value++) {
        double number = gfp_typed_number(name->typed, value, plan->type);
        if (!isnan(number))
            name->item_of[value] =
                next_item(name) + (uint32_t)gfp_bin_of(plan->edges, plan->n_edges, number);
        has_zone |=
            plan->type == GFP_TYPE_TIME && (column->kinds[value] & GFP_KIND_MASK) == GFP_KIND_ZONED;
        gfp_poll(name->task, 10);
    }
    for (size_t bin = 0; bin <= plan->n_edges; bin++) {
        gfp_cell ends[] = {
            gfp_number_cell(plan->type, bin ? plan->edges[bin - 1] : -INFINITY),
            gfp_number_cell(plan->type, bin < plan->n_edges ? plan->edges[bin] : INFINITY)};
        if (has_zone) ends[0].kind = ends[1].kind = GFP_KIND_ZONED;
        add_name(name, GFP_BIN, ends, GFP_QUOTE_IF_NEEDED);
    }
}

/* Names each value of the column's own type, in their order. */
static void name_values(const naming *name) {
    size_t n_values = name->typed->column->values.size, n = 0;
    uint64_t *keys = GFP_PUSH(name->task, uint64_t, n_values);
    uint32_t *order = GFP_PUSH(name->task, uint32_t, n_values);
    gfp_digits room;
    for (uint32_t value = 0; value < n_values; value++) {
        double number =
            gives_item(name, value) ? gfp_typed_cell(name->typed, value, &room).number : NAN;
        if (!isnan(number)) keys[n] = gfp_number_key(number), order[n++] = value;
    }
    gfp_sort_keys(name->task, keys, order, n);
    for (size_t k = 0; k < n; k++) {
        gfp_cell cell = gfp_typed_cell(name->typed, order[k], &room);
        if (name->typed->plan.written & GFP_HAD_TWIN_TIMES)
            cell = (gfp_cell){GFP_KIND_ZONED, cell.number, cell.number, {"", 0}};
        if (k == 0 || keys[k] != keys[k - 1]) add_name(name, GFP_EQUAL, &cell, GFP_QUOTE_IF_NEEDED);
        name->item_of[order[k]] = next_item(name) - 1;
        gfp_poll(name->task, 500);
    }
}

/* Names the texts in their order, and returns the item of each. */
static const uint32_t *name_texts(const naming *name, const gfp_dictionary *texts, gfp_operator op,
                                  bool is_bare) {
    gfp_texts distinct = gfp_dictionary_texts(texts);
    uint32_t *order = gfp_sort_texts(name->task, &distinct),
             *item_of_text = GFP_PUSH(name->task, uint32_t, distinct.size);
    for (size_t k = 0; k < distinct.size; k++) {
        gfp_cell cell = gfp_text_cell(gfp_text_at(&distinct, order[k]));
        bool may_read_as_bin = op == GFP_EQUAL && name->typed->plan.type != GFP_TYPE_CATEGORY &&
                               strchr("[(", cell.text.bytes[0]);
        item_of_text[order[k]] = next_item(name);
        if (is_bare)
            gfp_text_add(name->task, name->names, cell.text);
        else
            add_name(name, op, &cell, may_read_as_bin ? GFP_QUOTE_TEXTS : GFP_QUOTE_IF_NEEDED);
    }
    return item_of_text;
}

static void name_the_rest(const naming *name) {
    gfp_dictionary *texts = gfp_dictionary_new(name->task, name->task);
    size_t n_values = name->typed->column->values.size;
    uint32_t *code_of = GFP_PUSH(name->task, uint32_t, n_values);
    gfp_digits room;
    for (uint32_t value = 0; value < n_values; value++)
        code_of[value] =
            name->item_of[value] == GFP_NONE && gives_item(name, value)
                ? gfp_intern(name->task, texts, gfp_typed_cell(name->typed, value, &room).text)
                : GFP_NONE;
    const uint32_t *item_of_text = name_texts(name, texts, GFP_EQUAL, false);
    for (size_t value = 0; value < n_values; value++)
        if (code_of[value] != GFP_NONE) name->item_of[value] = item_of_text[code_of[value]];
    gfp_free(texts);
}

static gfp_lists name_members(const naming *name, bool is_bare) {
    const gfp_column *column = name->typed->column;
    char separator = name->typed->plan.separator;
    gfp_members *members = gfp_members_of(name->task, name->task, column, column->values.size,
                                          separator ? separator : gfp_list_separator(column));
    const uint32_t *item_of_member = name_texts(name, members->names, GFP_HAS, is_bare);
    gfp_lists lists = members->of_value;
    for (uint64_t at = 0; at < lists.offsets[lists.size]; at++)
        ((uint32_t *)lists.items)[at] = item_of_member[lists.items[at]];
    return lists;
}

gfp_layer gfp_column_items(gfp_task *task, const gfp_typed *typed, gfp_layout layout,
                           gfp_text_builder *names) {
    const gfp_column *column = typed->column;
    naming name = {task, typed, names, GFP_PUSH(task, uint32_t, column->values.size + 1)};
    if (typed->plan.type == GFP_TYPE_LIST)
        return (gfp_layer){column->codes, .lists = name_members(&name, layout == GFP_BASKETS)};
    memset(name.item_of, 0xFF, column->values.size * sizeof *name.item_of);
    gfp_mark mark = gfp_arena_mark(task);
    if (typed->plan.role == GFP_FLAG) {
        for (uint32_t value = 0; value < column->values.size; value++)
            if (gfp_truth_of(gfp_cell_at(column, value), true) == 1)
                name.item_of[value] = next_item(&name);
        gfp_text_add(task, names, gfp_span_of(typed->plan.name));
    } else {
        if (typed->plan.role == GFP_BINNED)
            name_bins(&name);
        else if (typed->plan.type != GFP_TYPE_CATEGORY)
            name_values(&name);
        name_the_rest(&name);
    }
    gfp_arena_rewind(task, mark);
    return (gfp_layer){column->codes, .item_of = name.item_of};
}

/* A row has one of a column's items, but any number of a list's. A digest loses count of very many
 * values, so the number of rows stands in for theirs, with a digest or without. */
static void add_choices(gfp_task *task, gfp_items *items, const gfp_typed *typed, gfp_layer layer,
                        uint32_t first, uint32_t end, int64_t total) {
    const gfp_column *column = typed->column;
    bool *occurs = GFP_ZEROS(task, bool, end - first), is_sampled = false;
    for (uint32_t value = 0; value < column->values.size; value++) {
        is_sampled |= column->kinds[value] & GFP_MERGED;
        if (!column->counts[value]) continue;
        if (layer.item_of && layer.item_of[value] != GFP_NONE)
            occurs[layer.item_of[value] - first] = true;
        for (uint32_t k = 0; !layer.item_of && k < gfp_list_length(&layer.lists, value); k++)
            occurs[gfp_list_at(&layer.lists, value)[k] - first] = true;
    }
    bool is_binned = typed->plan.role == GFP_BINNED,
         is_fixed = is_binned || typed->plan.role == GFP_FLAG;
    double n = 0;
    for (uint32_t item = 0; item < end - first; item++)
        n += occurs[item] || (is_fixed && item <= typed->plan.n_edges);
    items->lacks_choices |= is_sampled && !layer.item_of;
    for (; !layer.item_of && n > 1; n--) GFP_APPEND(task, items, items->choices, 1);
    GFP_APPEND(task, items, items->choices,
               !is_binned && (is_sampled || n > GFP_SAMPLED_VALUES) ? (double)total : n);
}

gfp_items *gfp_items_of(gfp_task *task, const gfp_data *data, uint32_t target, bool tell) {
    gfp_items *items = GFP_NEW(task, task, gfp_items, 1);
    *items = (gfp_items){.matrix = data->matrix, .names = data->names};
    if (data->matrix) return items;
    gfp_mark mark = gfp_arena_mark(task);
    items->schema =
        gfp_fit_coding(task, items, data, target, tell ? GFP_FIT_ALOUD : GFP_FIT_QUIETLY);
    const gfp_column_plan *asked = gfp_plans_asked(task, items, data);
    size_t n_layers = 0;
    gfp_text_builder *names = gfp_text_builder_new(task, items);
    gfp_layer *layers = GFP_PUSH(task, gfp_layer, items->schema.n_columns);
    for (uint32_t k = 0; k < items->schema.n_columns; k++) {
        gfp_column_plan plan = items->schema.columns[k];
        if (plan.role == GFP_IGNORED) continue;
        if (!plan.reading) plan.reading = gfp_fit_reading(data, k, plan.type);
        gfp_typed typed = gfp_is_fitted(asked + k)
                              ? gfp_typed_anew(task, data->columns + k, &plan, true)
                              : gfp_typed_as_fitted(data->columns + k, &plan);
        uint32_t first = (uint32_t)gfp_texts_of(names).size;
        layers[n_layers] = gfp_column_items(task, &typed, items->schema.layout, names);
        add_choices(task, items, &typed, layers[n_layers++], first,
                    (uint32_t)gfp_texts_of(names).size, data->total);
    }
    items->names = gfp_texts_of(names);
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
