#include "table/outcomes.h"

#include <float.h>
#include <math.h>

#include "rows/rows.h"
#include "table/bins.h"
#include "table/coding.h"
#include "table/condition.h"
#include "table/guesses.h"
#include "table/matching.h"
#include "table/scope.h"
#include "util/bits.h"
#include "util/text.h"

/* The position of the value that has `rank` rows below it. */
static size_t position_of(const gfp_numbers *numbers, double rank) {
    size_t at = 0;
    for (int64_t passed = numbers->count[0]; (double)passed <= rank && at + 1 < numbers->size;)
        passed += numbers->count[++at];
    return at;
}

/* The roundest cut that has the same rows on each side as NumPy's percentile does. */
static gfp_cell percentile(const gfp_numbers *numbers, double percent, gfp_operator op) {
    double rank = percent * (double)(numbers->total - 1) / 100;
    bool is_kept_below = op == GFP_ABOVE || op == GFP_AT_MOST;
    size_t at = position_of(numbers, is_kept_below ? floor(rank) : ceil(rank));
    double cut = numbers->at[at];
    if (is_kept_below && at + 1 < numbers->size)
        cut = gfp_roundest_from(numbers->type, cut, numbers->at[at + 1]);
    if (!is_kept_below && at > 0) cut = gfp_roundest(numbers->type, numbers->at[at - 1], cut);
    gfp_cell cell = gfp_number_cell(numbers->type, cut);
    if (numbers->has_zones) cell.kind = GFP_KIND_ZONED;
    return cell;
}

/* Replaces the p99 of `latency>p99` by 0, and returns 99; or NaN. */
static double take_percent(gfp_task *task, gfp_span *text) {
    size_t start = text->size;
    while (start && (gfp_is_digit(text->bytes[start - 1]) || text->bytes[start - 1] == '.'))
        start--;
    if (start < 2 || (text->bytes[start - 1] | 32) != 'p') return NAN;
    gfp_span head = gfp_trim(gfp_span_to(*text, start - 1));
    gfp_take_end(&head, "=");
    double percent = gfp_parse_number(gfp_span_from(*text, start), '.');
    if (isnan(percent) || !(gfp_ends_with(head, ">") || gfp_ends_with(head, "<"))) return NAN;
    if (percent > 100)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "A percentile goes from p0 to p100, unlike that in '%.*s'.", GFP_QUOTE(*text));
    char *copy = memcpy(GFP_PUSH(task, char, start + 1), text->bytes, start);
    copy[start - 1] = '0', copy[start] = '\0';
    *text = (gfp_span){copy, start};
    return percent;
}

static gfp_column_plan plan_of(gfp_task *task, void *owner, const gfp_data *table, uint32_t index) {
    gfp_column_plan plan = gfp_plans_asked(task, owner, table)[index];
    if (plan.role == GFP_IGNORED) plan.role = GFP_GUESSED;
    plan = gfp_fit_type(task, table, index, plan, false);
    return plan.role = GFP_TEXT, plan;
}

/* A digest has only the rows of the class, so all the others have the opposite truth. */
static void count_digest(const gfp_data *digest, const gfp_column *on, const gfp_target *target,
                         bool is_total, int64_t counts[2]) {
    int64_t n_labelled = is_total ? digest->total : 0;
    for (size_t value = 0; !is_total && value < on->values.size; value++)
        n_labelled += on->counts[value];
    bool is_true =
        !target->positive.size || !gfp_is_one_of(gfp_text_at(&target->positive, 0), "0|false");
    counts[!is_true] = n_labelled - counts[is_true];
}

/* Returns the column that the condition is on, or GFP_NONE if the target is no condition. */
static uint32_t parse_target(gfp_task *task, const gfp_data *table, const char *name,
                             gfp_condition *test, double *percent) {
    gfp_span text = gfp_trim(gfp_span_of(name ? name : ""));
    *percent = NAN;
    if (gfp_match_name(&table->column_names, text) != GFP_NONE) return GFP_NONE;
    *percent = take_percent(task, &text);
    gfp_scope scope = gfp_scope_of_names(task, &table->column_names, table->columns);
    uint32_t index = gfp_resolve(task, &scope, text, test);
    gfp_free(scope.index);
    if (gfp_place_of(text, " & ") < text.size && (index == GFP_NONE || test->op != GFP_EQUAL))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "The {target} is one column or one condition, unlike '%.*s': add a column for the "
                 "outcome.",
                 GFP_QUOTE(text));
    if (index == GFP_NONE &&
        (gfp_place_of(text, " in (") < text.size || gfp_ends_with(text, " null")))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "There is no column '%.*s'. A condition is written like %s.", GFP_QUOTE(text),
                 "status in {500, 503}, or paid is missing");
    if (index != GFP_NONE && test->op == GFP_EQUAL && gfp_starts_with(test->operands[0].text, "="))
        test->operands[0] = gfp_read_cell(gfp_trim(gfp_span_from(test->operands[0].text, 1)));
    if (index == GFP_NONE && gfp_parse_condition(task, text, test))
        gfp_require_name(task, &table->column_names, test->column, "column");
    return index;
}

uint32_t gfp_column_of_target(gfp_task *task, const gfp_data *table, const char *name) {
    uint32_t index = parse_target(task, table, name, &(gfp_condition){0}, &(double){0});
    return index != GFP_NONE ? index
                             : gfp_require_name(task, &table->column_names,
                                                gfp_span_of(name ? name : ""), "column");
}

bool gfp_may_be_percentile(gfp_task *task, const char *name) {
    gfp_span text = gfp_trim(gfp_span_of(name));
    return !isnan(take_percent(task, &text));
}

double gfp_percent_of_target(gfp_task *task, const gfp_data *table, const char *name) {
    double percent;
    return parse_target(task, table, name, &(gfp_condition){0}, &percent) == GFP_NONE ? NAN
                                                                                      : percent;
}

static gfp_numbers numbers_for_percentile(gfp_task *task, const gfp_column *column,
                                          const gfp_column_plan *plan) {
    gfp_typed typed = gfp_typed_as_fitted(column, plan);
    gfp_numbers numbers = gfp_typed_numbers(task, &typed);
    if (!numbers.size)
        gfp_fail(task, GFP_BAD_INPUT, "Column '%.80s' has no numbers, so it has no percentiles.",
                 column->name);
    return numbers;
}

gfp_bracket gfp_bracket_percentile(gfp_task *task, const gfp_data *values, double percent) {
    gfp_column_plan plan = plan_of(task, task, values, 0);
    gfp_numbers numbers = numbers_for_percentile(task, values->columns, &plan);
    /* A rounded value is less than this share of itself from the true one. */
    double error = ldexp(1, values->columns->rounding - (DBL_MANT_DIG - 2));
    size_t middle = position_of(&numbers, percent * (double)(numbers.total - 1) / 100),
           low = middle, high = middle;
    double margin = error * fabs(numbers.at[middle]);
    while (low > 0 && !(numbers.at[low] < numbers.at[middle] - margin)) low--;
    while (high + 1 < numbers.size && !(numbers.at[high] > numbers.at[middle] + margin)) high++;
    double ends[] = {numbers.at[low - (low > 0)], numbers.at[high + (high + 1 < numbers.size)]};
    return (gfp_bracket){ends[0] - error * fabs(ends[0]), ends[1] + error * fabs(ends[1]),
                         plan.reading};
}

/* If the rows tie at that end, as timeouts do, none is beyond the percentile: they are meant. */
static void set_percentile(gfp_task *task, const gfp_numbers *numbers, double percent, bool tells,
                           gfp_condition *test) {
    test->operands[0] = percentile(numbers, percent, test->op);
    double cut = test->operands[0].number;
    if (!(test->op == GFP_ABOVE && cut >= numbers->at[numbers->size - 1]) &&
        !(test->op == GFP_BELOW && cut <= numbers->at[0]))
        return;
    test->op = test->op == GFP_ABOVE ? GFP_AT_LEAST : GFP_AT_MOST;
    gfp_digits room;
    gfp_span text = gfp_cell_text(test->operands[0], &room);
    if (tells)
        gfp_note(
            task,
            "No row is beyond p%s of '%.*s', so the class is the rows that tie there, at %.*s.",
            gfp_format_number(percent).text, GFP_QUOTE(test->column), GFP_QUOTE(text));
}

uint32_t gfp_flags_of_target(gfp_task *task, void *owner, const gfp_data *table,
                             const gfp_target *target, bool partial, gfp_column *flags) {
    gfp_condition test;
    double percent;
    uint32_t index = parse_target(task, table, target->name, &test, &percent);
    if (index == GFP_NONE) return index;
    const gfp_column *on = table->columns + index;
    if (table->is_block && test.n_operands && !gfp_plans_asked(task, owner, table)[index].reading &&
        gfp_has_open_dates(on))
        gfp_fail(task, GFP_BAD_INPUT,
                 "Some block of rows does not show whether the dates in '%.80s' have the day or "
                 "the month first: give the type day-first or month-first in {types}.",
                 on->name);
    gfp_column_plan plan = plan_of(task, owner, table, index);
    gfp_type_operands(&test, &plan);
    test.column = gfp_span_of(on->name);
    if (!isnan(percent)) {
        if (table->is_digest || table->is_block)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "A new percentile is not offered for counting on data that is read in parts: "
                     "give a value in the {target}.");
        gfp_numbers numbers = numbers_for_percentile(task, on, &plan);
        set_percentile(task, &numbers, percent, !partial, &test);
    }
    gfp_text_builder *printed = gfp_text_builder_new(task, owner);
    gfp_print_condition(task, printed, test, GFP_QUOTE_IF_NEEDED);
    gfp_query query = {.names = gfp_texts_of(printed),
                       .schema = &(gfp_schema){GFP_TABLE, 0, 1, &plan},
                       .is_part = true};
    uint32_t item, *codes = GFP_RAW(task, owner, uint32_t, table->n_rows);
    gfp_matrix *matrix = gfp_matrix_from_conditions(task, table, &query, &(bool){true}, &item);
    const uint64_t *holds = gfp_rows_holding(task, (gfp_rows){matrix, NULL}, &item, 1);
    bool is_total = test.op == GFP_MISSING || test.op == GFP_NOT_MISSING;
    for (size_t row = 0; row < table->n_rows; row++)
        codes[row] = is_total || on->codes[row] != GFP_NONE ? gfp_bit(holds, row) : GFP_NONE;
    gfp_free(matrix);
    *flags = gfp_column_of_flags(task, owner, codes, table->n_rows, table->weights);
    flags->name = query.names.bytes;
    if (table->is_digest) count_digest(table, on, target, is_total, (int64_t *)flags->counts);
    if (!flags->counts[1] && !partial && !target->positive.size)
        gfp_fail(task, GFP_BAD_INPUT, "The class has no rows: none meets '%.200s'. Check {target}.",
                 flags->name);
    return index;
}

/* None unless it is a column of quantities. In the arena. */
static gfp_numbers quantities_of(gfp_task *task, const gfp_column *column) {
    gfp_column_plan plan = {.name = column->name, .reading = column->reading};
    gfp_guess_column(task, column, &plan, 0);
    if (plan.type < GFP_TYPE_NUMBER || plan.type > GFP_TYPE_DURATION) return (gfp_numbers){0};
    gfp_typed typed = gfp_typed_as_fitted(column, &plan);
    return gfp_typed_numbers(task, &typed);
}

size_t gfp_count_numbers(gfp_task *task, const gfp_column *column) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_numbers numbers = quantities_of(task, column);
    gfp_arena_rewind(task, mark);
    return numbers.type == GFP_TYPE_TIME ? 0 : numbers.size;
}

void gfp_propose_condition(gfp_task *task, const gfp_column *column) {
    gfp_numbers numbers = quantities_of(task, column);
    if (numbers.size <= GFP_MAX_UNBINNED) return;
    int percent = numbers.total >= 5000 ? 99 : numbers.total >= 1000 ? 95 : 90;
    bool is_capped =
        position_of(&numbers, percent * (double)(numbers.total - 1) / 100) + 1 == numbers.size;
    gfp_operator op = is_capped ? GFP_AT_LEAST : GFP_ABOVE;
    gfp_cell cut = percentile(&numbers, percent, op);
    const char *name = column->name ? column->name : "y";
    gfp_text_builder *text = gfp_text_builder_new(task, task);
    gfp_print_condition(task, text, (gfp_condition){gfp_span_of(name), GFP_WHOLE, op, 1, &cut},
                        GFP_QUOTE_IF_NEEDED);
    gfp_fail(
        task, GFP_BAD_INPUT,
        "The target has %s different values, so say which are the outcome with a condition as "
        "{target}, such as '%.200s', which is '%.80s%sp%d'; or choose one value with {positive}.",
        gfp_format_count((int64_t)numbers.size).text, text->bytes.at, name, is_capped ? ">=" : ">",
        percent);
}
