#include "table/column.h"

#include <math.h>

#include "util/sort.h"
#include "util/text.h"

gfp_dictionary *gfp_missing_spellings(gfp_task *task, void *owner, const gfp_texts *listed) {
    static const char *const usual[] = {"?",    "NA",   "N/A",  "n/a",  "NaN",  "nan", "NAN",
                                        "null", "Null", "NULL", "#N/A", "<NA>", "NaT", "\\N"};
    gfp_dictionary *missing = gfp_dictionary_new(task, owner);
    gfp_intern(task, missing, gfp_span_of(""));
    for (size_t k = 0; k < (listed ? listed->size : GFP_COUNT_OF(usual)); k++)
        gfp_intern(task, missing,
                   listed ? gfp_trim(gfp_text_at(listed, k)) : gfp_span_of(usual[k]));
    return missing;
}

double gfp_cell_number(gfp_span text, gfp_cell_style style) {
    double number = gfp_parse_number(text, style.decimal);
    return isnan(number) && style.other_decimal ? gfp_parse_number(text, style.other_decimal)
                                                : number;
}

static bool ends_with(gfp_span text, const char *suffix) {
    size_t size = strlen(suffix);
    return text.size > size && memcmp(text.bytes + text.size - size, suffix, size) == 0;
}

/* Writers of 2020-01-02 or 3 days add a time of zero only if another row needs one. */
static gfp_span without_zero_time(gfp_span text) {
    gfp_span whole = text;
    while (text.size && gfp_is_digit(text.bytes[text.size - 1])) text.size--;
    if (text.size > 9 && text.bytes[text.size - 1] == '.' && text.bytes[text.size - 4] == ':' &&
        text.bytes[text.size - 7] == ':') {
        while (whole.bytes[whole.size - 1] == '0') whole.size--;
        whole.size -= whole.size == text.size;
    }
    bool is_date = whole.size == 19 && whole.bytes[4] == '-' && whole.bytes[7] == '-';
    if (ends_with(whole, " days 00:00:00") ||
        (is_date && (ends_with(whole, " 00:00:00") || ends_with(whole, "T00:00:00"))))
        whole.size -= 9;
    return whole;
}

int gfp_decimal_vote(gfp_span text) {
    return !!isnan(gfp_parse_number(text, '.')) - !!isnan(gfp_parse_number(text, ','));
}

gfp_span gfp_cell_text(gfp_span text) {
    if (text.size == 4 && gfp_is_one_of(text, "true")) return gfp_span_of("True");
    if (text.size == 5 && gfp_is_one_of(text, "false")) return gfp_span_of("False");
    return text.size > 14 ? without_zero_time(text) : text;
}

gfp_column gfp_column_from_texts(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                 const gfp_texts *texts, gfp_cell_style style) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_text_builder *values = gfp_text_builder_new(task, owner);
    double *numbers = GFP_RAW(task, owner, double, texts->size);
    uint32_t *recode = GFP_PUSH(task, uint32_t, texts->size), size = 0;
    for (size_t k = 0; k < texts->size; k++) {
        gfp_span text = gfp_trim(gfp_text_at(texts, k));
        recode[k] = gfp_lookup(style.missing, text) == GFP_NONE ? size : GFP_NONE;
        if (recode[k] == GFP_NONE) continue;
        gfp_text_add(task, values, gfp_cell_text(text));
        numbers[size++] = gfp_cell_number(text, style);
        gfp_poll(task, 100);
    }
    for (size_t row = 0; size < texts->size && row < n_rows; row++)
        if (codes[row] != GFP_NONE) codes[row] = recode[codes[row]];
    gfp_arena_rewind(task, mark);
    return (gfp_column){.codes = codes, .values = gfp_texts_of(values), .value_numbers = numbers};
}

gfp_column gfp_column_from_numbers(gfp_task *task, void *owner, const double *numbers,
                                   size_t n_rows) {
    gfp_dictionary *seen = gfp_dictionary_new(task, task);
    uint32_t *codes = GFP_RAW(task, owner, uint32_t, n_rows);
    for (size_t row = 0; row < n_rows; row++) {
        double number = numbers[row] + 0.0;
        codes[row] = isnan(number)
                         ? GFP_NONE
                         : gfp_intern(task, seen, (gfp_span){(const char *)&number, sizeof number});
        gfp_poll(task, 10);
    }
    gfp_texts keys = gfp_dictionary_texts(seen);
    double *values = GFP_RAW(task, owner, double, keys.size);
    uint64_t *offsets = GFP_RAW(task, owner, uint64_t, keys.size + 1);
    for (size_t k = 0; k < keys.size; k++)
        memcpy(values + k, gfp_text_at(&keys, k).bytes, sizeof *values);
    for (size_t k = 0; k <= keys.size; k++) offsets[k] = k;
    gfp_free(seen);
    return (gfp_column){.codes = codes,
                        .values = {keys.size, offsets, GFP_NEW(task, owner, char, keys.size)},
                        .value_numbers = values};
}

void gfp_column_tally(gfp_task *task, void *owner, gfp_column *column, size_t n_rows,
                      const int64_t *weights) {
    /* Missing cells go to a spare place in front. */
    int64_t *counts = GFP_NEW(task, owner, int64_t, column->values.size + 1);
    for (size_t row = 0; row < n_rows; row++) counts[(uint32_t)(column->codes[row] + 1)]++;
    column->has_repeats = false;
    for (size_t value = 1; value <= column->values.size; value++)
        column->has_repeats |= counts[value] > 1;
    for (size_t row = 0; weights && row < n_rows; row++)
        counts[(uint32_t)(column->codes[row] + 1)] += weights[row] - 1;
    column->value_counts = counts + 1;
    gfp_poll(task, 2 * n_rows);
}

gfp_span gfp_value_text(const gfp_column *column, uint32_t value, gfp_digits *room) {
    gfp_span text = gfp_text_at(&column->values, value);
    if (text.size) return text;
    *room = gfp_format_number(column->value_numbers[value]);
    return gfp_span_of(room->text);
}

gfp_numbers gfp_column_numbers(gfp_task *task, const gfp_column *column) {
    size_t n_values = column->values.size, n = 0;
    gfp_numbers numbers = {0, GFP_PUSH(task, double, n_values), GFP_ZEROS(task, int64_t, n_values),
                           0, GFP_PUSH(task, uint32_t, n_values)};
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n_values);
    uint32_t *order = GFP_PUSH(task, uint32_t, n_values);
    for (uint32_t value = 0; value < n_values; value++) {
        numbers.position[value] = GFP_NONE;
        if (isnan(column->value_numbers[value]) || column->value_counts[value] == 0) continue;
        keys[n] = gfp_number_key(column->value_numbers[value]);
        order[n++] = value;
    }
    gfp_sort_keys(task, keys, order, n);
    for (size_t k = 0; k < n; k++) {
        if (k == 0 || keys[k] != keys[k - 1])
            numbers.at[numbers.size++] = column->value_numbers[order[k]];
        numbers.position[order[k]] = (uint32_t)numbers.size - 1;
        numbers.count[numbers.size - 1] += column->value_counts[order[k]];
        numbers.total += column->value_counts[order[k]];
        gfp_poll(task, 10);
    }
    gfp_arena_rewind(task, mark);
    return numbers;
}
