#include "table/matching.h"

#include <math.h>

#include "table/bins.h"
#include "table/coding.h"
#include "util/sort.h"
#include "util/text.h"

typedef struct {
    bool is_flag;
    gfp_span text;    /* a value that it matches by spelling, or empty */
    double low, high; /* and the numbers that it matches, both included; NaN for none */
} condition;

static void parse_interval(gfp_span text, condition *test) {
    const char *comma = text.size >= 5 ? memchr(text.bytes, ',', text.size) : NULL;
    char open = text.size ? text.bytes[0] : 0, close = text.size ? text.bytes[text.size - 1] : 0;
    if (!comma || (open != '[' && open != '(') || (close != ']' && close != ')')) return;
    test->low = gfp_parse_number(
        gfp_trim((gfp_span){text.bytes + 1, (size_t)(comma - text.bytes) - 1}), '.');
    test->high = gfp_parse_number(
        gfp_trim((gfp_span){comma + 1, text.size - (size_t)(comma - text.bytes) - 2}), '.');
    if (open == '(') test->low = nextafter(test->low, INFINITY);
    if (close == ')') test->high = nextafter(test->high, -INFINITY);
}

/* `rest` is what follows the column's name. */
static condition parse_test(gfp_span rest) {
    condition test = {rest.size == 0, {"", 0}, NAN, NAN};
    if (test.is_flag) return test;
    bool or_equal = rest.bytes[0] != '=' && rest.size > 1 && rest.bytes[1] == '=';
    gfp_span value = gfp_trim(gfp_span_from(rest, 1 + or_equal));
    double number = gfp_parse_number(value, '.');
    test.low = rest.bytes[0] == '<'                ? -INFINITY
               : rest.bytes[0] == '>' && !or_equal ? nextafter(number, INFINITY)
                                                   : number;
    test.high = rest.bytes[0] == '>'                ? INFINITY
                : rest.bytes[0] == '<' && !or_equal ? nextafter(number, -INFINITY)
                                                    : number;
    if (rest.bytes[0] == '=') test.text = gfp_cell_text(value), parse_interval(value, &test);
    return test;
}

/* The longest column name that the text starts with, up to a comparison sign or the end. */
static uint32_t find_column(const gfp_dictionary *columns, gfp_span name, bool loosely,
                            size_t *length) {
    gfp_texts names = gfp_dictionary_texts(columns);
    for (size_t end = name.size; end > 0; end--) {
        if (end < name.size && name.bytes[end] != '=' && name.bytes[end] != '<' &&
            name.bytes[end] != '>')
            continue;
        gfp_span start = {name.bytes, *length = end};
        uint32_t column = loosely ? gfp_match_name(&names, start) : gfp_lookup(columns, start);
        if (column != GFP_NONE) return column;
    }
    return GFP_NONE;
}

/* The values of one column, indexed, and the layers that its conditions are spread over. */
typedef struct {
    const gfp_column *column;
    bool is_text;
    gfp_dictionary *texts;
    uint32_t *first_with_text, *next_with_text;
    uint32_t *by_number, n_numbers;
    double *numbers;
    uint32_t *depth; /* per value: the layers that it already has an item in */
    GFP_VECTOR(uint32_t *) layers;
    uint32_t *matches;
} value_index;

static value_index *index_values(gfp_task *task, void *owner, const gfp_column *column,
                                 bool is_text) {
    uint32_t n = (uint32_t)column->values.size;
    value_index *index = GFP_NEW(task, owner, value_index, 1);
    *index = (value_index){.column = column,
                           .is_text = is_text,
                           .texts = gfp_dictionary_new(task, index),
                           .first_with_text = GFP_NEW(task, index, uint32_t, n),
                           .next_with_text = GFP_NEW(task, index, uint32_t, n),
                           .by_number = GFP_RAW(task, index, uint32_t, n),
                           .numbers = GFP_RAW(task, index, double, n),
                           .depth = GFP_NEW(task, index, uint32_t, n),
                           .matches = GFP_RAW(task, index, uint32_t, n)};
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    for (uint32_t value = 0; value < n; value++) {
        gfp_digits room;
        bool is_number = !isnan(column->value_numbers[value]);
        if (is_number)
            keys[index->n_numbers] = gfp_number_key(column->value_numbers[value]),
            index->by_number[index->n_numbers++] = value;
        if (is_number && !is_text) continue;
        uint32_t *first = index->first_with_text +
                          gfp_intern(task, index->texts, gfp_value_text(column, value, &room));
        index->next_with_text[value] = *first;
        *first = value + 1;
    }
    gfp_sort_keys(task, keys, index->by_number, index->n_numbers);
    for (uint32_t k = 0; k < index->n_numbers; k++)
        index->numbers[k] = column->value_numbers[index->by_number[k]];
    gfp_arena_rewind(task, mark);
    return index;
}

static uint32_t find_matches(const value_index *index, condition test) {
    uint32_t n = 0, code = test.text.size ? gfp_lookup(index->texts, test.text) : GFP_NONE;
    for (uint32_t value = 0; test.is_flag && value < index->column->values.size; value++)
        if (gfp_value_truth(index->column, value, true) == 1) index->matches[n++] = value;
    for (uint32_t after = code == GFP_NONE ? 0 : index->first_with_text[code]; after;
         after = index->next_with_text[after - 1])
        index->matches[n++] = after - 1;
    if (!(test.low <= test.high) || (index->is_text && test.text.size)) return n;
    size_t first = isinf(test.low) && test.low < 0 ? 0
                                                   : gfp_bin_of(index->numbers, index->n_numbers,
                                                                nextafter(test.low, -INFINITY));
    for (size_t k = first; k < index->n_numbers && index->numbers[k] <= test.high; k++)
        index->matches[n++] = index->by_number[k];
    return n;
}

/* A value has one item per layer, so a condition goes above all those that it overlaps. */
static void place(gfp_task *task, value_index *index, condition test, uint32_t item) {
    uint32_t n_matches = find_matches(index, test), layer = 0;
    size_t bytes = index->column->values.size * sizeof(uint32_t);
    for (uint32_t k = 0; k < n_matches; k++)
        layer = GFP_MAX(layer, index->depth[index->matches[k]]);
    if (layer == index->layers.size)
        GFP_APPEND(task, index, index->layers,
                   memset(GFP_RAW(task, index, char, bytes), 0xFF, bytes));
    for (uint32_t k = 0; k < n_matches; k++) {
        index->layers.at[layer][index->matches[k]] = item;
        index->depth[index->matches[k]] = layer + 1;
    }
    gfp_poll(task, 200 + 5 * (size_t)n_matches);
}

static gfp_role *roles_in(gfp_task *task, const gfp_data *table, const gfp_dictionary *columns,
                          const gfp_schema *schema) {
    gfp_role *roles = GFP_ZEROS(task, gfp_role, table->column_names.size);
    for (size_t k = 0; k < schema->n_columns; k++) {
        gfp_span name = gfp_span_of(schema->columns[k].name);
        uint32_t column = gfp_lookup(columns, name);
        if (column == GFP_NONE) column = gfp_match_name(&table->column_names, name);
        if (column != GFP_NONE) roles[column] = schema->columns[k].role;
    }
    return roles;
}

static gfp_dictionary *columns_of(gfp_task *task, void *owner, const gfp_schema *schema) {
    gfp_dictionary *columns = gfp_dictionary_new(task, owner);
    for (size_t k = 0; schema && k < schema->n_columns; k++)
        gfp_intern(task, columns, gfp_span_of(schema->columns[k].name));
    return columns;
}

gfp_matrix *gfp_matrix_from_conditions(gfp_task *task, const gfp_data *table,
                                       const gfp_texts *names, const gfp_schema *origin) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_dictionary *columns = gfp_dictionary_of(task, task, &table->column_names),
                   *needed = columns_of(task, columns, origin);
    const gfp_role *asked = roles_in(task, table, columns, &table->schema),
                   *roles = origin ? roles_in(task, table, columns, origin) : asked;
    value_index **indexes = GFP_ZEROS(task, value_index *, table->column_names.size);
    for (uint32_t item = 0; item < names->size; item++) {
        gfp_span name = gfp_text_at(names, item);
        size_t length;
        uint32_t column = find_column(columns, name, false, &length);
        if (column == GFP_NONE) column = find_column(columns, name, true, &length);
        if (column == GFP_NONE && find_column(needed, name, false, &length) != GFP_NONE)
            gfp_require_name(task, &table->column_names, (gfp_span){name.bytes, length}, "column");
        if (column == GFP_NONE || (asked[column] == GFP_IGNORED && roles[column] <= GFP_IGNORED))
            continue;
        if (!indexes[column]) {
            bool is_guess = roles[column] == GFP_GUESSED || roles[column] == GFP_IGNORED;
            indexes[column] =
                index_values(task, columns, table->columns + column,
                             is_guess ? gfp_guess_is_text(task, table->columns + column)
                                      : roles[column] == GFP_TEXT);
        }
        place(task, indexes[column], parse_test(gfp_span_from(name, length)), item);
    }
    GFP_VECTOR(gfp_layer) layers = {0};
    for (size_t k = 0; k < table->column_names.size; k++)
        for (size_t layer = 0; indexes[k] && layer < indexes[k]->layers.size; layer++)
            GFP_APPEND(task, columns, layers,
                       (gfp_layer){table->columns[k].codes, indexes[k]->layers.at[layer]});
    gfp_matrix *matrix = gfp_matrix_from_layers(task, layers.at, layers.size, table->n_rows,
                                                (uint32_t)names->size, table->weights);
    gfp_free(columns);
    gfp_arena_rewind(task, mark);
    return matrix;
}

bool gfp_condition_needs_role(gfp_span name) {
    size_t start = name.size;
    while (start && name.bytes[start - 1] != '=') start--;
    if (start == 0) return false;
    condition test = parse_test(gfp_span_from(name, start - 1));
    return test.low <= test.high;
}
