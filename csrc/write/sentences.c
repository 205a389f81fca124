#include "write/sentences.h"

#include <math.h>
#include <stdio.h>

#include "table/scope.h"
#include "util/calendar.h"
#include "util/text.h"

#define HOURS 24

static const char *const weekdays[] = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                       "Friday", "Saturday", "Sunday"};
static const char *const months[] = {"January",   "February", "March",    "April",
                                     "May",       "June",     "July",     "August",
                                     "September", "October",  "November", "December"};

/* What comes before entry k of n, in "a, b or c". */
static const char *joint(size_t k, size_t n) {
    return k == 0 ? "" : k + 1 < n ? ", " : " or ";
}

/* ---- Values --------------------------------------------------------------------------------- */

static void put_amount(gfp_output *out, double amount, const char *unit) {
    GFP_PUT_ALL(out, gfp_format_number(amount).text, " ", unit, amount == 1 ? "" : "s");
}

static void put_duration(gfp_output *out, double duration) {
    static const struct {
        double length;
        const char *name;
    } units[] = {{GFP_DAY, "day"}, {3600 * GFP_SECOND, "hour"}, {60 * GFP_SECOND, "minute"}};
    if (duration < 0) gfp_put_string(out, "minus ");
    double left = fabs(duration);
    if (left > 0 && left < GFP_SECOND) return put_amount(out, left / 1000, "millisecond");
    for (size_t k = 0; k < GFP_COUNT_OF(units); k++) {
        if (left < units[k].length) continue;
        put_amount(out, floor(left / units[k].length), units[k].name);
        left = fmod(left, units[k].length);
        if (left == 0) return;
        gfp_put_string(out, " ");
    }
    put_amount(out, left / GFP_SECOND, "second");
}

/* Without seconds of zero, and with UTC by name. */
static void put_time(gfp_output *out, gfp_span text) {
    bool is_utc = gfp_take_end(&text, "+00:00");
    if (text.size == strlen("2000-01-01 00:00:00")) gfp_take_end(&text, ":00");
    gfp_put(out, text);
    if (is_utc) gfp_put_string(out, " UTC");
}

static void put_value(gfp_output *out, gfp_cell cell) {
    gfp_digits room;
    int kind = gfp_kind_of(cell);
    if (kind == GFP_KIND_DURATION && isfinite(cell.number)) return put_duration(out, cell.number);
    if (kind == GFP_KIND_FLAG) return gfp_put_string(out, cell.number ? "true" : "false");
    if (gfp_scale_of(cell.kind) == GFP_TYPE_TIME) return put_time(out, gfp_cell_text(cell, &room));
    const char *quote = kind <= GFP_KIND_CODE ? "\"" : "";
    gfp_put_string(out, quote);
    gfp_put(out, gfp_cell_text(cell, &room));
    gfp_put_string(out, quote);
}

static void put_values(gfp_output *out, const gfp_condition *test, bool is_negated) {
    size_t n = test->n_operands;
    if (n == 0) return gfp_put_string(out, is_negated ? "not missing" : "in an empty set");
    bool is_neither = is_negated && n == 2;
    if (is_negated) gfp_put_string(out, is_neither ? "neither " : "not ");
    for (size_t k = 0; k < n; k++) {
        gfp_put_string(out, is_neither && k ? " nor " : joint(k, n));
        put_value(out, test->operands[k]);
    }
}

/* ---- Ranges --------------------------------------------------------------------------------- */

typedef struct {
    const gfp_cell *low, *high; /* NULL at an open end */
    bool has_low, has_high;     /* whether the end itself is inside */
} range;

static range range_of(const gfp_condition *test) {
    gfp_operator op = test->op;
    range ends = {.has_low = op == GFP_AT_LEAST || op == GFP_BIN || op == GFP_WITHIN,
                  .has_high = op == GFP_AT_MOST || op == GFP_BETWEEN || op == GFP_WITHIN};
    if (op != GFP_BELOW && op != GFP_AT_MOST) ends.low = test->operands;
    if (op != GFP_ABOVE && op != GFP_AT_LEAST) ends.high = test->operands + gfp_is_interval(op);
    if (ends.low && ends.has_low && ends.low->number == -INFINITY) ends.low = NULL;
    if (ends.high && (ends.has_high || op == GFP_BIN) && ends.high->number == INFINITY)
        ends.high = NULL;
    return ends;
}

static void put_bound(gfp_output *out, gfp_cell end, bool is_high, bool is_inside) {
    static const char *const numbers[2][2] = {{"above ", "at least "}, {"below ", "at most "}};
    static const char *const times[2][2] = {{"after ", "no earlier than "},
                                            {"before ", "no later than "}};
    static const char *const durations[2][2] = {{"longer than ", "at least "},
                                                {"shorter than ", "at most "}};
    gfp_type scale = gfp_scale_of(end.kind);
    const char *const(*words)[2] = scale == GFP_TYPE_TIME       ? times
                                   : scale == GFP_TYPE_DURATION ? durations
                                                                : numbers;
    gfp_put_string(out, words[is_high][is_inside]);
    put_value(out, end);
}

static void put_range(gfp_output *out, range ends) {
    if (!ends.low && !ends.high) gfp_put_string(out, "not missing");
    if (ends.low) put_bound(out, *ends.low, false, ends.has_low);
    if (ends.low && ends.high) gfp_put_string(out, " but ");
    if (ends.high) put_bound(out, *ends.high, true, ends.has_high);
}

/* ---- Hours, weekdays and months ------------------------------------------------------------- */

static bool admits(const gfp_condition *test, double value) {
    if (test->op <= GFP_NOT_IN) {
        bool is_listed = false;
        for (size_t k = 0; k < test->n_operands; k++)
            is_listed |= test->operands[k].number == value;
        return is_listed == (test->op == GFP_EQUAL || test->op == GFP_IN);
    }
    range ends = range_of(test);
    if (ends.low && (ends.has_low ? value < ends.low->number : value <= ends.low->number))
        return false;
    return !ends.high || (ends.has_high ? value <= ends.high->number : value < ends.high->number);
}

typedef struct {
    int first, last;
} run;

/* The runs of chosen places on a circle. Two days or months are named rather than spanned. */
static size_t find_runs(const bool *is_chosen, int n_places, int shortest, run *runs) {
    size_t n = 0;
    for (int first = 0; first < n_places; first++) {
        if (!is_chosen[first] || is_chosen[(first + n_places - 1) % n_places]) continue;
        int length = 1;
        while (is_chosen[(first + length) % n_places]) length++;
        if (length >= shortest) runs[n++] = (run){first, (first + length - 1) % n_places};
        for (int k = 0; length < shortest && k < length; k++)
            runs[n++] = (run){(first + k) % n_places, (first + k) % n_places};
    }
    return n;
}

static void put_runs(gfp_output *out, gfp_part part, const run *runs, size_t n) {
    const char *const *names = part == GFP_WEEKDAY ? weekdays : months;
    for (size_t k = 0; k < n; k++) {
        gfp_put_string(out, joint(k, n));
        if (part == GFP_HOUR) {
            char span[48];
            snprintf(span, sizeof span, "between %02d:00 and %02d:59", runs[k].first, runs[k].last);
            gfp_put_string(out, span);
        } else if (runs[k].first != runs[k].last) {
            GFP_PUT_ALL(out, "from ", names[runs[k].first], " to ", names[runs[k].last]);
        } else {
            bool continues_list = k > 0 && runs[k - 1].first == runs[k - 1].last;
            if (!continues_list) gfp_put_string(out, part == GFP_WEEKDAY ? "on a " : "in ");
            gfp_put_string(out, names[runs[k].first]);
        }
    }
}

static void put_part(gfp_output *out, const gfp_condition *test) {
    int n_places = test->part == GFP_HOUR ? HOURS : test->part == GFP_WEEKDAY ? 7 : 12;
    int shortest = test->part == GFP_HOUR ? 1 : 3, n_chosen = 0;
    bool is_chosen[HOURS];
    for (int place = 0; place < n_places; place++) {
        is_chosen[place] = admits(test, place + (test->part == GFP_MONTH));
        n_chosen += is_chosen[place];
    }
    if (n_chosen == 0) return gfp_put_string(out, "at no possible time");
    if (n_chosen == n_places) return gfp_put_string(out, "not missing");
    run runs[HOURS];
    size_t n = find_runs(is_chosen, n_places, shortest, runs);
    if (n_chosen == n_places - 1 || (n > 1 && 2 * n_chosen > n_places)) {
        for (int place = 0; place < n_places; place++) is_chosen[place] = !is_chosen[place];
        n = find_runs(is_chosen, n_places, shortest, runs);
        gfp_put_string(out, "not ");
    }
    put_runs(out, test->part, runs, n);
}

/* ---- Conditions ----------------------------------------------------------------------------- */

static void put_condition(gfp_output *out, const gfp_condition *test) {
    gfp_put(out, test->column);
    gfp_put_string(out, test->op == GFP_HAS ? " includes " : " is ");
    switch (test->op) {
    case GFP_HAS:
        return put_value(out, test->operands[0]);
    case GFP_HOLDS:
        return gfp_put_string(out, "true");
    case GFP_MISSING:
        return gfp_put_string(out, "missing");
    case GFP_NOT_MISSING:
        return gfp_put_string(out, "not missing");
    case GFP_AMBIGUOUS:
        return gfp_put_string(out, "ambiguous");
    default:
        break;
    }
    if (test->part) return put_part(out, test);
    if (test->op > GFP_NOT_IN) return put_range(out, range_of(test));
    put_values(out, test, test->op == GFP_NOT_EQUAL || test->op == GFP_NOT_IN);
}

static void put_sentence(gfp_output *out, const gfp_scope *scope, gfp_span name) {
    gfp_condition test;
    uint32_t column = gfp_resolve(out->task, scope, name, &test);
    if (test.op == GFP_HAS && test.column.size == 0) {
        put_value(out, test.operands[0]);
        return gfp_put_string(out, " is present");
    }
    if (column != GFP_NONE) gfp_type_operands(&test, scope->coding->columns + column);
    put_condition(out, &test);
}

gfp_texts *gfp_sentences_of(gfp_task *task, const gfp_result *result) {
    gfp_texts *sentences = GFP_NEW(task, task, gfp_texts, 1);
    gfp_text_builder *texts = gfp_text_builder_new(task, sentences);
    gfp_scope scope = gfp_scope_of_coding(task, &result->schema);
    gfp_output out = gfp_output_to(task, NULL);
    for (size_t k = 0; result->names.offsets && k < result->names.size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        out.bytes.size = 0;
        put_sentence(&out, &scope, gfp_text_at(&result->names, k));
        gfp_text_add(task, texts, (gfp_span){out.bytes.at, out.bytes.size});
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 500);
    }
    gfp_free(scope.index);
    gfp_free(out.bytes.at);
    *sentences = gfp_texts_of(texts);
    return sentences;
}
