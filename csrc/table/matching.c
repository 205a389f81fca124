#include "table/matching.h"

#include <math.h>

#include "table/coding.h"
#include "table/members.h"
#include "table/scope.h"
#include "util/calendar.h"
#include "util/text.h"

#define FEW_VALUES 1000
#define MANY_ROWS 50

/* The conditions on one column. They are spread over layers, in each of which a value meets at most
 * one. The value after the last stands for a missing cell. A block that owns its parts. */
typedef struct {
    gfp_typed typed;
    uint32_t n_values, *matches;
    uint32_t *depth; /* per value: the layers in which it is taken */
    GFP_VECTOR(uint32_t *) layers;
    /* Made for the first equality. Each link is one more than a value. */
    gfp_dictionary *keys;
    uint32_t *first_with_key, *next_with_key;
    /* Made for the first `has`. Each link is one more than an item. */
    gfp_members *members;
    uint32_t *first_with_member;
    bool has_told;
} column_tests;

/* A text is its own key. A quantity's starts with a NUL, which no text has. */
static gfp_span key_of(gfp_cell cell, double room[2]) {
    room[0] = 0, room[1] = cell.number;
    return cell.kind == GFP_KIND_TEXT ? cell.text : (gfp_span){(char *)room, 2 * sizeof *room};
}

static void index_values(gfp_task *task, column_tests *tests) {
    tests->keys = gfp_dictionary_new(task, tests);
    tests->first_with_key = GFP_NEW(task, tests, uint32_t, tests->n_values);
    tests->next_with_key = GFP_NEW(task, tests, uint32_t, tests->n_values);
    for (uint32_t value = 0; value < tests->n_values; value++) {
        gfp_digits digits;
        double room[2];

        uint32_t *first = tests->first_with_key +
                          gfp_intern(task, tests->keys,
                                     key_of(gfp_typed_cell(&tests->typed, value, &digits), room));
        tests->next_with_key[value] = *first;
        *first = value + 1;
    }
}

/* A value against an operand: below 0, 0, above 0, or NaN. A time with a zone is an instant beside
 * another such, and otherwise its local time. */
static inline double compare(const gfp_typed *typed, uint32_t value, gfp_part part,
                             gfp_cell operand) {
    const gfp_column *column = typed->column;
    gfp_type scale =
        gfp_scale_of(part || isinf(operand.number) ? column->kinds[value] : operand.kind);
    double number = gfp_typed_number(typed, value, scale);
    if ((column->kinds[value] & GFP_KIND_MASK) == GFP_KIND_ZONED &&
        operand.kind != GFP_KIND_ZONED && !isnan(number))
        number = column->others[value];
    if (part)
        number = scale == GFP_TYPE_TIME || (scale == GFP_TYPE_DURATION && part == GFP_HOUR)
                     ? (double)gfp_part_of(number, part)
                     : NAN;
    return number == operand.number ? 0 : number - operand.number;
}

static bool meets(const gfp_typed *typed, uint32_t value, const gfp_condition *test) {
    double to_low = compare(typed, value, test->part, test->operands[0]);
    double to_high =
        gfp_is_interval(test->op) ? compare(typed, value, test->part, test->operands[1]) : 0;
    switch (test->op) {
    case GFP_ABOVE:
        return to_low > 0;
    case GFP_AT_LEAST:
        return to_low >= 0;
    case GFP_BELOW:
        return to_low < 0;
    case GFP_AT_MOST:
        return to_low <= 0;
    case GFP_BETWEEN:
        return to_low > 0 && to_high <= 0;
    case GFP_INSIDE:
        return to_low > 0 && to_high < 0;
    case GFP_WITHIN:
        return to_low >= 0 && to_high <= 0;
    default:
        return to_low >= 0 && (to_high < 0 || test->operands[1].number == INFINITY);
    }
}

static uint32_t find_equal(gfp_task *task, column_tests *tests, const gfp_condition *test,
                           gfp_cell operand, uint32_t *found) {
    uint32_t n = 0;
    /* Among times with a zone, an item is an instant, even if its own cell had no zone. */
    const gfp_column_plan *plan = &tests->typed.plan;
    if (operand.kind == GFP_KIND_TIME && plan->role == GFP_NUMBER && plan->written & GFP_HAD_ZONES)
        operand.kind = GFP_KIND_ZONED;
    if (test->part || gfp_scale_of(operand.kind) == GFP_TYPE_TIME) {
        for (uint32_t value = 0; value < tests->n_values; value++)
            if (compare(&tests->typed, value, test->part, operand) == 0) found[n++] = value;
        gfp_poll(task, 10 * (size_t)tests->n_values);
        return n;
    }
    if (!tests->keys) index_values(task, tests);
    double room[2];
    uint32_t code = gfp_lookup(tests->keys, key_of(operand, room));
    for (uint32_t after = code == GFP_NONE ? 0 : tests->first_with_key[code]; after;
         after = tests->next_with_key[after - 1])
        found[n++] = after - 1;
    if (n || operand.kind != GFP_KIND_TEXT || !gfp_ends_with(operand.text, ".0") ||
        gfp_read_cell(operand.text).kind != GFP_KIND_NUMBER)
        return n;
    /* A category that arrived as a number has no spelling of its own, so 3.0 names 3. */
    operand.text.size -= 2;
    for (uint32_t k = 0, n_alike = find_equal(task, tests, test, operand, found); k < n_alike; k++)
        if (!gfp_cell_at(tests->typed.column, found[k]).text.size) found[n++] = found[k];
    return n;
}

static uint32_t find_matches(gfp_task *task, column_tests *tests, const gfp_condition *test) {
    const gfp_typed *typed = &tests->typed;
    gfp_operator op = test->op;
    uint32_t n = 0, *found = tests->matches;
    if (op == GFP_MISSING) return *found = tests->n_values, 1;
    if (op == GFP_EQUAL) return find_equal(task, tests, test, test->operands[0], found);
    bool *is_listed = op <= GFP_NOT_IN ? GFP_ZEROS(task, bool, tests->n_values) : NULL;
    for (size_t k = 0; is_listed && k < test->n_operands; k++)
        for (uint32_t at = find_equal(task, tests, test, test->operands[k], found); at-- > 0;)
            is_listed[found[at]] = true;
    for (uint32_t value = 0; value < tests->n_values; value++) {

        found[n] = value;
        if (op == GFP_NOT_MISSING)
            n++;
        else if (is_listed)
            n += is_listed[value] == (op == GFP_IN) &&
                 !(test->part &&
                   isnan(compare(typed, value, test->part, gfp_number_cell(GFP_TYPE_NUMBER, 0))));
        else if (op == GFP_HOLDS)
            n += gfp_truth_of(gfp_cell_at(typed->column, value), true) == 1;
        else if (op == GFP_AMBIGUOUS)
            n += gfp_is_ambiguous(gfp_cell_at(typed->column, value));
        else
            n += meets(typed, value, test);
        gfp_poll(task, 5);
    }
    return n;
}

/* A condition goes in the layer above all those that it overlaps. */
static void place(gfp_task *task, column_tests *tests, uint32_t n_matches, uint32_t item) {
    uint32_t layer = 0;
    size_t bytes = ((size_t)tests->n_values + 1) * sizeof(uint32_t);
    for (uint32_t k = 0; k < n_matches; k++)
        layer = GFP_MAX(layer, tests->depth[tests->matches[k]]);
    if (layer == tests->layers.size)
        GFP_APPEND(task, tests, tests->layers,
                   memset(GFP_RAW(task, tests, char, bytes), 0xFF, bytes));
    for (uint32_t k = 0; k < n_matches; k++) {
        tests->layers.at[layer][tests->matches[k]] = item;
        tests->depth[tests->matches[k]] = layer + 1;
    }
    gfp_poll(task, 200 + 5 * (size_t)n_matches);
}

/* ---- A query -------------------------------------------------------------------------------- */

typedef struct {
    const gfp_data *table;
    const gfp_query *query;
    const gfp_schema *coding;
    gfp_scope scope, own; /* of the coding if there is one; of the table */
    const gfp_column_plan *asked;
    column_tests **tests;       /* per column of the table */
    uint32_t *next_with_member; /* per item */
} matcher;

static void place_member(gfp_task *task, matcher *match, column_tests *tests, gfp_span name,
                         uint32_t item) {
    const gfp_column *column = tests->typed.column;
    if (!tests->members) {
        char separator = tests->typed.plan.separator;
        tests->members = gfp_members_of(task, tests, column, tests->n_values,
                                        separator ? separator : gfp_list_separator(column));
        tests->first_with_member =
            GFP_NEW(task, tests, uint32_t, gfp_dictionary_texts(tests->members->names).size);
    }
    uint32_t member = gfp_lookup(tests->members->names, name);
    if (member == GFP_NONE) return;
    match->next_with_member[item] = tests->first_with_member[member];
    tests->first_with_member[member] = item + 1;
}

static gfp_layer member_layer(gfp_task *task, const matcher *match, column_tests *tests) {
    gfp_list_builder *items = gfp_list_builder_new(task, tests);
    const gfp_lists *members = &tests->members->of_value;
    for (uint32_t value = 0; value < tests->n_values; value++) {
        for (uint32_t k = 0; k < gfp_list_length(members, value); k++)
            for (uint32_t after = tests->first_with_member[gfp_list_at(members, value)[k]]; after;
                 after = match->next_with_member[after - 1])
                gfp_list_push(task, items, after - 1);
        gfp_list_end(task, items);
    }
    return (gfp_layer){tests->typed.column->codes, .lists = gfp_lists_of(items)};
}

static gfp_typed typed_for(gfp_task *task, const matcher *match, uint32_t index,
                           const gfp_column_plan *coded) {
    const gfp_column *column = match->table->columns + index;
    if (coded && (coded->missing.size || coded->reading == GFP_YEAR_FIRST)) {
        gfp_column *revised = GFP_NEW(task, match->own.index, gfp_column, 1);
        *revised = coded->reading == GFP_YEAR_FIRST ? gfp_column_year_first(task, revised, *column)
                                                    : *column;
        *revised = gfp_column_without(task, revised, *revised, match->table->n_rows, coded);
        column = revised;
    }
    gfp_column_plan plan = coded ? *coded : match->asked[index];
    if (!coded || !gfp_is_fitted(coded)) {
        plan = gfp_fit_type(task, match->table, index, plan, true);
        return gfp_typed_as_fitted(column, &plan);
    }
    if (match->query->is_part) return gfp_typed_as_fitted(column, &plan);
    bool is_open = !plan.reading && !match->asked[index].reading && plan.type == GFP_TYPE_TIME &&
                   gfp_has_open_dates(column);
    if (!plan.reading) plan.reading = gfp_fit_reading(match->table, index, plan.type);
    if (is_open)
        gfp_note(
            task,
            "Some dates in '%.80s' do not settle whether the day or the month comes first, and are "
            "read with the %s first. To choose, give the type day-first or month-first in {types}.",
            column->name, plan.reading == GFP_COMMA_DAY_FIRST ? "day" : "month");
    if (!column->values.size && match->table->n_rows >= MANY_ROWS)
        gfp_note(task,
                 "Column '%.80s' is missing in all these rows, so only 'is missing' holds for it.",
                 column->name);
    gfp_typed typed = gfp_typed_anew(task, column, &plan, false);
    if (match->asked[index].reading) typed.plan.reading = match->asked[index].reading;
    return typed;
}

static column_tests *tests_for(gfp_task *task, matcher *match, uint32_t index,
                               const gfp_column_plan *coded) {
    if (match->tests[index]) return match->tests[index];
    column_tests *tests = match->tests[index] = GFP_NEW(task, match->own.index, column_tests, 1);
    tests->typed = typed_for(task, match, index, coded);
    tests->n_values = (uint32_t)tests->typed.column->values.size;
    tests->depth = GFP_NEW(task, tests, uint32_t, (size_t)tests->n_values + 1);
    tests->matches = GFP_RAW(task, tests, uint32_t, (size_t)tests->n_values + 1);
    return tests;
}

/* Says once per column that a condition cannot mean there what it was meant to. */
static void tell_mismatch(gfp_task *task, const matcher *match, column_tests *tests,
                          const gfp_condition *test, gfp_span text) {
    const gfp_column *column = tests->typed.column;
    bool is_order = test->part || (test->op >= GFP_ABOVE && test->op <= GFP_AT_MOST) ||
                    gfp_is_interval(test->op);
    if (tests->has_told || match->query->is_part || (!is_order && test->op != GFP_HOLDS) ||
        (is_order && (match->coding || !test->n_operands)))
        return;
    uint32_t odd = GFP_NONE;
    for (uint32_t value = 0; value < tests->n_values; value++) {

        bool fits = is_order ? !isnan(compare(&tests->typed, value, test->part,
                                              test->operands[test->n_operands - 1]))
                             : gfp_truth_of(gfp_cell_at(column, value), true) >= 0;
        /* Remarks in a column of numbers have had their own note. */
        if (fits && is_order && tests->typed.plan.type != GFP_TYPE_CATEGORY) return;
        if (!fits) odd = value;
    }
    if (odd == GFP_NONE) return;
    gfp_digits room;
    gfp_span sample = gfp_cell_text(gfp_cell_at(column, odd), &room);
    gfp_note(task,
             "Column '%.80s' has values such as '%.*s', for which '%.*s' never holds: check the "
             "condition, or convert the column.",
             column->name, GFP_QUOTE(sample), GFP_QUOTE(text));
    tests->has_told = true;
}

static void tell_other_zone(gfp_task *task, column_tests *tests) {
    uint32_t then = tests->typed.plan.written & (GFP_HAD_ZONES | GFP_HAD_OFFSETS),
             now = tests->has_told ? then : gfp_zones_of(tests->typed.column);
    if (then && now && then != now)
        gfp_note(task,
                 "Column '%.80s' is %s UTC, unlike in the original data, so its hours and days "
                 "have moved: convert it to the original time zone.",
                 tests->typed.column->name, now & GFP_HAD_OFFSETS ? "not in" : "in");
    tests->has_told = true;
}

/* A value that the column lacks counts 0. These ones, as in a==x, a=>3 or a=x & b=y, or in another
 * case, were probably meant as something else. */
static bool is_slip(gfp_task *task, column_tests *tests, const gfp_condition *test) {
    if (test->op != GFP_EQUAL || test->operands[0].kind != GFP_KIND_TEXT ||
        find_matches(task, tests, test))
        return false;
    gfp_span text = test->operands[0].text;
    const gfp_texts *values = &tests->typed.column->values;
    return gfp_place_of_any(text, "=<>") < text.size ||
           (values->size <= FEW_VALUES && gfp_match_name(values, text) != GFP_NONE);
}

/* Returns whether the item is a condition on one of the table's columns. */
static bool add_condition(gfp_task *task, matcher *match, gfp_span text, uint32_t item) {
    gfp_condition test;
    uint32_t index = gfp_resolve(task, &match->scope, text, &test);
    const gfp_column_plan *coded =
        match->coding && index != GFP_NONE ? match->coding->columns + index : NULL;
    if (coded || (match->coding && match->coding->layout == GFP_ONEHOT)) {
        gfp_span name = coded ? gfp_span_of(coded->name) : text;
        if ((index = gfp_lookup(match->own.index, name)) == GFP_NONE)
            index = gfp_match_name(&match->table->column_names, name);
        if (index == GFP_NONE)
            gfp_fail(task, GFP_BAD_INPUT,
                     "This data has no column '%.*s', which '%.*s' needs: add it, or give it that "
                     "name in a header.",
                     GFP_QUOTE(name), GFP_QUOTE(text));
    } else if (match->coding) {
        index = gfp_resolve(task, &match->own, text, &test);
    }
    if (index == GFP_NONE || (!coded && match->asked[index].role == GFP_IGNORED &&
                              !(match->coding && match->coding->layout == GFP_ONEHOT)))
        return false;
    column_tests *tests = tests_for(task, match, index, coded);
    gfp_type_operands(&test, &tests->typed.plan);
    if (!coded && is_slip(task, tests, &test)) return false;
    if (coded && test.part && !match->query->is_part) tell_other_zone(task, tests);
    gfp_mark mark = gfp_arena_mark(task);
    if (test.op == GFP_HAS)
        place_member(task, match, tests, test.operands[0].text, item);
    else
        tell_mismatch(task, match, tests, &test, text),
            place(task, tests, find_matches(task, tests, &test), item);
    gfp_arena_rewind(task, mark);
    return true;
}

static uint32_t only_list(gfp_task *task, const matcher *match) {
    uint32_t found = GFP_NONE, n_lists = 0;
    for (uint32_t k = 0; k < match->table->column_names.size; k++) {
        const gfp_column_plan *plan = match->asked + k;
        const gfp_column *column = match->table->columns + k;
        if (plan->role != GFP_IGNORED && (plan->type     ? plan->type == GFP_TYPE_LIST
                                          : column->type ? column->type == GFP_TYPE_LIST
                                                         : gfp_holds_printed_lists(task, column)))
            found = k, n_lists++;
    }
    return n_lists == 1 ? found : GFP_NONE;
}

gfp_matrix *gfp_matrix_from_conditions(gfp_task *task, const gfp_data *table,
                                       const gfp_query *query, const bool *used,
                                       uint32_t *item_of) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n_columns = table->column_names.size, n_unknown = 0;
    matcher match = {table,
                     query,
                     query->schema && query->schema->layout ? query->schema : NULL,
                     .own = gfp_scope_of_names(task, &table->column_names, table->columns),
                     .tests = GFP_ZEROS(task, column_tests *, n_columns),
                     .next_with_member = GFP_PUSH(task, uint32_t, query->names.size)};
    match.asked = gfp_plans_asked(task, match.own.index, table);
    if (!match.coding || query->is_part) match.own.only_list = only_list(task, &match);
    match.scope = match.coding ? gfp_scope_of_coding(task, match.coding) : match.own;
    gfp_span unknown = {"", 0};
    uint32_t n_items = 0;
    for (size_t k = 0; k < query->names.size; k++) {
        gfp_span text = gfp_text_at(&query->names, k);
        item_of[k] = used[k] && text.size && add_condition(task, &match, text, n_items) ? n_items++
                                                                                        : GFP_NONE;
        if (item_of[k] == GFP_NONE && used[k] && text.size &&
            !gfp_ends_with(text, "\" is ambiguous") && n_unknown++ == 0)
            unknown = text;
    }
    if (n_unknown && !query->seen)
        gfp_note(task,
                 "%s item(s) count 0, such as '%.*s'. On a table, an item is a condition on a "
                 "column that is not ignored, such as age>30 or plan=pro. Give each condition as "
                 "an item of its own, with values spelt as in the data.",
                 gfp_format_count((int64_t)n_unknown).text, GFP_QUOTE(unknown));
    GFP_VECTOR(gfp_layer) layers = {0};
    for (column_tests **tests = match.tests; tests < match.tests + n_columns; tests++) {
        for (size_t k = 0; *tests && k < (*tests)->layers.size; k++) {
            const uint32_t *items = (*tests)->layers.at[k];
            GFP_APPEND(task, match.own.index, layers,
                       (gfp_layer){(*tests)->typed.column->codes, items,
                                   .empty_after = items[(*tests)->n_values] + 1});
        }
        if (*tests && (*tests)->members)
            GFP_APPEND(task, match.own.index, layers, member_layer(task, &match, *tests));
    }
    gfp_matrix *matrix = gfp_matrix_from_layers(task, layers.at, layers.size, table->n_rows,
                                                n_items, table->weights);
    if (match.coding) gfp_free(match.scope.index);
    gfp_free(match.own.index);
    gfp_arena_rewind(task, mark);
    return matrix;
}
