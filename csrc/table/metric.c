#include "table/metric.h"

#include <math.h>

#include "table/coding.h"
#include "table/condition.h"
#include "table/outcomes.h"
#include "table/typed.h"
#include "util/bits.h"
#include "util/text.h"

#define MICROSECONDS 1e6
/* The squares of larger numbers would overflow. */
#define MAX_AMOUNT 1e140

static const char offered[] = "mean(x), rate(condition), sum(x)/sum(y), and to compare two "
                              "periods also sum(x) and count";

/* ---- Text ----------------------------------------------------------------------------------- */

/* Takes `name(argument)` up to its own closing bracket. Brackets in quotes do not count. */
static bool take_call(gfp_span *text, gfp_span *name, gfp_span *argument) {
    size_t open = gfp_place_of(*text, "("), depth = 0;
    bool is_quoted = false;
    for (size_t at = open; at < text->size; at++) {
        is_quoted ^= text->bytes[at] == '"';
        depth += !is_quoted && text->bytes[at] == '(';
        if (is_quoted || text->bytes[at] != ')' || --depth) continue;
        *name = gfp_trim(gfp_span_to(*text, open));
        *argument = gfp_trim(gfp_span_from(gfp_span_to(*text, at), open + 1));
        *text = gfp_trim(gfp_span_from(*text, at + 1));
        return true;
    }
    return false;
}

static const gfp_data *table_of(const gfp_data *data) {
    return data->matrix ? data->extra_columns : data;
}

static bool is_name_in(const gfp_data *data, gfp_span text) {
    return data &&
           (gfp_match_name(&data->names, text) != GFP_NONE ||
            (table_of(data) && gfp_match_name(&table_of(data)->column_names, text) != GFP_NONE));
}

gfp_metric gfp_parse_metric(gfp_task *task, void *owner, const gfp_target *target,
                            const gfp_data *data) {
    gfp_metric metric = {GFP_A_CLASS, .target = *target};
    gfp_span whole = gfp_trim(gfp_span_of(target->name ? target->name : "")), text = whole, name,
             argument;
    if (target->labels || is_name_in(data, text)) return metric;
    if (gfp_is_one_of(text, "count|count()|count(*)")) return (gfp_metric){.kind = GFP_COUNT};
    if (gfp_starts_folded(text, "rate(") && gfp_take_end(&text, ")")) {
        metric.kind = GFP_RATE;
        metric.target.name =
            gfp_string_copy(task, owner, gfp_trim(gfp_span_from(text, strlen("rate("))));
        return metric;
    }
    if (gfp_is_one_of(gfp_span_to(text, gfp_place_of(text, "(")), "mean|sum|rate") &&
        gfp_place_of(text, "(") < text.size && gfp_place_of(text, ")") == text.size)
        gfp_fail(task, GFP_BAD_ARGUMENT, "The metric '%.*s' lacks its closing bracket.",
                 GFP_QUOTE(whole));
    if (!take_call(&text, &name, &argument) ||
        !gfp_is_one_of(name, "mean|avg|average|sum|count|median|min|max|std|p50|p90|p95|p99"))
        return metric;
    metric = (gfp_metric){gfp_is_one_of(name, "sum") ? GFP_SUM : GFP_MEAN,
                          .columns = {gfp_string_copy(task, owner, gfp_unquoted(task, argument))}};
    bool is_known = gfp_is_one_of(name, "mean|avg|average|sum");
    if (metric.kind == GFP_SUM && gfp_take(&text, "/")) {
        is_known = take_call(&text, &name, &argument) && gfp_is_one_of(name, "sum");
        metric.kind = GFP_RATIO;
        metric.columns[1] = gfp_string_copy(task, owner, gfp_unquoted(task, argument));
    }
    if (!is_known || text.size)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "'%.*s' is not one of the metrics, which are %s. For the high end of a number, "
                 "use a condition such as latency>p99.",
                 GFP_QUOTE(whole), offered);
    if (target->positive.size)
        gfp_fail(task, GFP_BAD_ARGUMENT, "'%.*s' has no classes: leave out {positive}.",
                 GFP_QUOTE(whole));
    return metric;
}

static void push_call(gfp_task *task, gfp_text_builder *out, const char *start,
                      const char *column) {
    gfp_span name = gfp_span_of(column);
    bool is_quoted = gfp_place_of_any(name, "()\"") < name.size;
    gfp_text_push(task, out, gfp_span_of(start));
    gfp_text_push(task, out, (gfp_span){"\"", is_quoted});
    for (size_t at = 0; at < name.size; at++)
        gfp_text_push(task, out,
                      column[at] == '"' ? gfp_span_of("\"\"") : (gfp_span){column + at, 1});
    gfp_text_push(task, out, gfp_span_of(is_quoted ? "\")" : ")"));
}

char *gfp_print_metric(gfp_task *task, void *owner, const gfp_metric *metric) {
    gfp_text_builder *out = gfp_text_builder_new(task, task);
    if (metric->kind == GFP_COUNT) {
        gfp_text_push(task, out, gfp_span_of("count"));
    } else if (metric->kind == GFP_RATE) {
        gfp_text_push(task, out, gfp_span_of("rate("));
        gfp_text_push(task, out, gfp_span_of(metric->target.name ? metric->target.name : "y"));
        gfp_text_push(task, out, gfp_span_of(")"));
    } else {
        push_call(task, out, metric->kind == GFP_MEAN ? "mean(" : "sum(", metric->columns[0]);
        if (metric->kind == GFP_RATIO) push_call(task, out, "/sum(", metric->columns[1]);
    }
    char *text = gfp_string_copy(task, owner, (gfp_span){out->bytes.at, out->bytes.size});
    gfp_free(out);
    return text;
}

/* ---- Values --------------------------------------------------------------------------------- */

static uint32_t find_column(gfp_task *task, const gfp_metric *metric, const gfp_data **table,
                            int k) {
    if (metric->target.labels) {
        gfp_check_labels(task, *table, metric->target.labels);
        *table = metric->target.labels;
        return 0;
    }
    if (!(*table = table_of(*table)))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The data was read as baskets, which have no column '%.80s': use {layout=table}.",
                 metric->columns[k]);
    const gfp_texts *names = &(*table)->column_names;
    if (metric->period && gfp_match_name(names, gfp_span_of(metric->columns[k])) == GFP_NONE) {
        gfp_listing listing = {0};
        for (size_t at = 0; at < names->size; at++)
            gfp_listing_add(&listing, gfp_text_at(names, at));
        gfp_fail(task, GFP_BAD_INPUT,
                 "The %s has no column '%.80s', and both periods need it. It has %s.",
                 metric->period == GFP_FIRST_PERIOD ? "baseline" : "other data", metric->columns[k],
                 gfp_listing_end(&listing));
    }
    uint32_t index =
        gfp_require_name(task, &(*table)->column_names, gfp_span_of(metric->columns[k]), "column");
    if ((*table)->columns[index].varies)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Column '%.80s' differs within a basket: give each basket one value.",
                 metric->columns[k]);
    return index;
}

void gfp_columns_of_metric(gfp_task *task, const gfp_metric *metric, const gfp_data *data,
                           uint32_t columns[2]) {
    columns[0] = columns[1] = GFP_NONE;
    if (data->matrix || metric->target.labels) return;
    if (gfp_has_class(metric)) columns[0] = gfp_column_of_target(task, data, metric->target.name);
    for (int k = 0; k < 2 && metric->columns[k]; k++)
        columns[k] = find_column(task, metric, &data, k);
}

void gfp_fit_metric(gfp_task *task, gfp_metric *metric, const gfp_data *data) {
    for (int k = 0; k < 2 && metric->columns[k]; k++) {
        const gfp_data *table = data;
        uint32_t index = find_column(task, metric, &table, k);
        if (!metric->readings[k])
            metric->readings[k] = gfp_fit_reading(table, index, GFP_TYPE_NUMBER);
    }
}

static double number_in(gfp_task *task, gfp_cell cell, gfp_reading reading, const char *column,
                        bool is_size) {
    gfp_type scale = gfp_scale_of(cell.kind);
    double number = gfp_number_of(cell, reading) / (scale == GFP_TYPE_DURATION ? MICROSECONDS : 1);
    bool is_number = scale == GFP_TYPE_NUMBER || scale == GFP_TYPE_DURATION;
    if (is_number && fabs(number) <= MAX_AMOUNT && !(is_size && number < 0)) return number;
    gfp_digits room;
    gfp_span text = gfp_cell_text(cell, &room);
    if (!is_number)
        gfp_fail(
            task, GFP_BAD_INPUT,
            "Column '%.80s' has %s such as '%.*s', which cannot be added up. If that means no "
            "value, list it in {missing}. For how often a value occurs, use 'rate(%.80s=%.*s)'.",
            column, scale == GFP_TYPE_TIME ? "times" : "text", GFP_QUOTE(text), column,
            GFP_QUOTE(text));
    gfp_fail(task, GFP_BAD_INPUT,
             "Column '%.80s' has the value %.*s, %s: correct it, or list it in {missing}.", column,
             GFP_QUOTE(text),
             fabs(number) > MAX_AMOUNT ? "which is too large to add up"
                                       : "but a denominator cannot be negative");
}

/* Sets one half of each fraction. */
static void read_column(gfp_task *task, const gfp_metric *metric, const gfp_data *data, int k,
                        gfp_fraction *fractions) {
    const gfp_data *table = data;
    uint32_t index = find_column(task, metric, &table, k);
    const gfp_column *column = table->columns + index;
    /* Other rows may be written another way, and be plain about it. */
    gfp_votes votes = gfp_votes_of(column, GFP_TYPE_NUMBER);
    gfp_reading reading = metric->readings[k] && !column->reading && !votes.first == !votes.second
                              ? metric->readings[k]
                              : gfp_fit_reading(table, index, GFP_TYPE_NUMBER);
    double *number_after = GFP_RAW(task, fractions, double, column->values.size + 1);
    number_after[0] = NAN;
    for (uint32_t value = 0; value < column->values.size; value++)
        number_after[value + 1] =
            column->counts[value]
                ? number_in(task, gfp_cell_at(column, value), reading, metric->columns[k], k)
                : NAN;
    for (size_t row = 0; row < data->n_rows; row++)
        *(k ? &fractions[row].size : &fractions[row].amount) = number_after[column->codes[row] + 1];
    gfp_free(number_after);
}

gfp_fraction *gfp_fractions_of(gfp_task *task, const gfp_metric *metric, const gfp_data *data) {
    gfp_fraction *fractions = GFP_RAW(task, task, gfp_fraction, data->n_rows);
    gfp_labels *labels =
        gfp_has_class(metric) ? gfp_labels_of(task, data, &metric->target, true) : NULL;
    for (size_t row = 0; row < data->n_rows; row++)
        fractions[row] = !labels ? (gfp_fraction){1, 1}
                         : labels->labelled && !gfp_bit(labels->labelled, row)
                             ? (gfp_fraction){NAN, NAN}
                             : (gfp_fraction){gfp_bit(labels->members[0], row), 1};
    gfp_free(labels);
    if (!metric->columns[0]) return fractions;
    for (int k = 0; k < 2 && metric->columns[k]; k++) read_column(task, metric, data, k, fractions);
    /* As in SQL, a missing cell adds nothing to a sum. */
    for (gfp_fraction *own = fractions; own < fractions + data->n_rows; own++) {
        if (isnan(own->amount) && metric->kind == GFP_MEAN) own->size = NAN;
        if (isnan(own->amount) == isnan(own->size)) continue;
        *(isnan(own->amount) ? &own->amount : &own->size) = 0;
    }
    gfp_poll(task, 10 * data->n_rows);
    return fractions;
}
