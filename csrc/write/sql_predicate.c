#include "write/sql_predicate.h"

#include <math.h>

#include "table/cell.h"
#include "table/condition.h"
#include "util/text.h"
#include "write/sql_literals.h"

/* What gfp_trim takes off, as characters and as a pattern. */
#define PADDING "' ' || CHR(9) || CHR(10) || CHR(11) || CHR(12) || CHR(13) || CHR(160)"
#define PADDING_PATTERN "[\\t-\\r \\xA0]*"
/* 2 to the 53rd. A longer integer is read as text. */
#define LARGEST_INTEGER "9007199254740992"

typedef struct {
    gfp_cell *at;
    size_t size;
} cell_list;

struct gfp_sql_column {
    gfp_column_plan plan;
    bool is_surely_text; /* else a database may hold its categories as numbers, times or flags */
    bool has_only_flags, has_long_integers;
    cell_list blanks; /* what stands for a missing cell, and a database would hold as a value */
};

typedef struct {
    gfp_output *out;
    const gfp_sql_column *column;
    const gfp_column_plan *plan;
    gfp_part part;
} translator;

/* How the column is written, to be compared with an operand. */
typedef enum { AS_STORED, AS_TEXT, AS_LOCAL_TIME, AS_FLOAT32 } view;

/* ---- What the coding shows of the column ---------------------------------------------------- */

static bool is_long_integer(gfp_span text) {
    gfp_take(&text, "-");
    for (size_t at = 0; at < text.size; at++)
        if (!gfp_is_digit(text.bytes[at])) return false;
    return text.size >= strlen(LARGEST_INTEGER);
}

static bool is_word(gfp_span text) {
    return gfp_read_cell(text).kind == GFP_KIND_TEXT && !is_long_integer(text);
}

static bool is_word_for_flag(gfp_span text) {
    return gfp_is_one_of(text, "true|false");
}

static bool is_no_flag(gfp_span text) {
    return !is_word_for_flag(text);
}

static bool has_value_that(const gfp_column_plan *plan, bool (*is_such)(gfp_span)) {
    for (size_t k = 0; k < plan->values.size; k++)
        if (is_such(gfp_text_at(&plan->values, k))) return true;
    return false;
}

static bool holds_texts(const gfp_column_plan *plan) {
    return plan->type == GFP_TYPE_CATEGORY || (plan->type == GFP_TYPE_LIST && plan->separator);
}

static void add_blank_cell(gfp_sql_column *column, gfp_cell cell) {
    column->blanks.at[column->blanks.size++] = cell;
}

/* Another spelling of a listed integer, unless the coding has that as a category. */
static void add_blank_integer(gfp_task *task, gfp_sql_column *column, gfp_cell listed,
                              const char *suffix) {
    gfp_digits *room = GFP_NEW(task, column, gfp_digits, 1);
    *room = gfp_format_number(listed.number);
    gfp_span text = gfp_span_of(strcat(room->text, suffix));
    if (gfp_span_equal(listed.text, text)) return;
    for (size_t k = 0; k < column->plan.values.size; k++)
        if (gfp_span_equal(gfp_text_at(&column->plan.values, k), text)) return;
    add_blank_cell(column, gfp_text_cell(text));
}

static int kind_of_values(const gfp_column_plan *plan) {
    if (plan->type == GFP_TYPE_TIME && plan->written & GFP_HAD_ZONES) return GFP_KIND_ZONED;
    return gfp_number_cell(plan->type, 0).kind;
}

/* Adds at most three values. A listed number is missing however it is stored, and leaves no trace
 * in `written`. */
static void add_blank(gfp_task *task, gfp_sql_column *column, gfp_span text, bool is_listed,
                      bool was_seen) {
    const gfp_column_plan *plan = &column->plan;
    gfp_cell cell = gfp_read_cell(text);
    cell.number = gfp_number_of(cell, GFP_ANY_READING);
    bool is_number = cell.kind == GFP_KIND_NUMBER || is_long_integer(text);
    if (!was_seen && !(is_listed && is_number)) return;
    if (holds_texts(plan) && cell.kind == GFP_KIND_NUMBER && cell.number == floor(cell.number)) {
        add_blank_cell(column, gfp_text_cell(text));
        add_blank_integer(task, column, cell, "");
        add_blank_integer(task, column, cell, ".0");
    } else if (holds_texts(plan) || (plan->type == GFP_TYPE_NUMBER && is_long_integer(text))) {
        add_blank_cell(column, gfp_text_cell(text));
    } else if (plan->type != GFP_TYPE_LIST && gfp_kind_of(cell) == kind_of_values(plan)) {
        add_blank_cell(column,
                       (gfp_cell){(uint8_t)kind_of_values(plan), cell.number, cell.other, {"", 0}});
    }
}

gfp_sql_column *gfp_sql_column_new(gfp_task *task, const gfp_column_plan *plan,
                                   const gfp_texts *missing, bool lists_missing) {
    gfp_sql_column *column = GFP_NEW(task, task, gfp_sql_column, 1);
    column->plan = *plan;
    /* Categories that were floats are compared as numbers. */
    if (plan->written & GFP_WAS_FLOAT32) column->plan.type = GFP_TYPE_NUMBER;
    column->is_surely_text = holds_texts(plan) && has_value_that(plan, is_word);
    column->has_only_flags = plan->type == GFP_TYPE_CATEGORY && !has_value_that(plan, is_no_flag);
    column->has_long_integers =
        plan->type == GFP_TYPE_NUMBER && has_value_that(plan, is_long_integer);
    column->blanks.at = GFP_NEW(task, column, gfp_cell, 3 * (missing->size + plan->missing.size));
    for (size_t k = 0; k < missing->size; k++)
        add_blank(task, column, gfp_text_at(missing, k), lists_missing,
                  plan->written >> GFP_MIN(k, (size_t)GFP_LAST_MISSING_BIT) & 1);
    for (size_t k = 0; k < plan->missing.size; k++)
        add_blank(task, column, gfp_tidy_text(gfp_text_at(&plan->missing, k)), true, true);
    return column;
}

/* ---- The column ----------------------------------------------------------------------------- */

static void put_name(const translator *to, const char *before, const char *after) {
    gfp_put_string(to->out, before);
    gfp_put_quoted(to->out, gfp_span_of(to->plan->name), '"');
    gfp_put_string(to->out, after);
}

static void put_as_text(const translator *to) {
    bool trims = to->plan->written & GFP_HAD_PADDING;
    if (trims) gfp_put_string(to->out, "TRIM(BOTH " PADDING " FROM ");
    if (to->column->is_surely_text)
        put_name(to, "", "");
    else
        put_name(to, "CAST(", " AS VARCHAR)");
    if (trims) gfp_put_string(to->out, ")");
}

/* Times of day are read as durations, from their text. A database may hold them as TIME, which
 * cannot be compared with an interval, or cast to one. */
static void put_as_stored(const translator *to) {
    if (to->plan->type == GFP_TYPE_DURATION && to->plan->written & GFP_WAS_TEXT)
        put_name(to, "CAST(CAST(", " AS VARCHAR) AS INTERVAL)");
    else
        put_name(to, "", "");
}

static void put_part(const translator *to) {
    static const char *const fields[] = {"", "HOUR", "DOW", "MONTH"};
    /* An interval's own hours may be negative, or above 23. */
    bool wraps = to->plan->type == GFP_TYPE_DURATION;
    GFP_PUT_ALL(to->out, wraps ? "MOD(MOD(CAST(FLOOR(" : "", "EXTRACT(",
                wraps ? "EPOCH" : fields[to->part], " FROM ");
    put_as_stored(to);
    gfp_put_string(to->out, wraps ? ") / 3600) AS BIGINT), 24) + 24, 24)" : ")");
}

static void put_subject(const translator *to, view how) {
    if (to->part)
        put_part(to);
    else if (how == AS_TEXT)
        put_as_text(to);
    else if (how == AS_LOCAL_TIME)
        put_name(to, "CAST(", " AS TIMESTAMP)");
    else
        put_as_stored(to);
}

static view view_for(const translator *to, gfp_cell operand) {
    uint32_t written = to->plan->written;
    if (to->part) return AS_STORED;
    switch (gfp_kind_of(operand)) {
    case GFP_KIND_NUMBER:
        return written & GFP_WAS_FLOAT32 && !gfp_is_plain_float32(operand.number) ? AS_FLOAT32
                                                                                  : AS_STORED;
    case GFP_KIND_TIME:
        /* When the clocks go back, a local time is two instants. */
        return written & GFP_HAD_ZONES ? AS_LOCAL_TIME : AS_STORED;
    case GFP_KIND_TEXT: {
        /* The database reads the text as a value of the column's type, if it can do so exactly. */
        bool may_be_typed = to->plan->type == GFP_TYPE_CATEGORY && !(written & GFP_HAD_PADDING) &&
                            !to->column->is_surely_text;
        bool is_read_there = may_be_typed && !is_long_integer(operand.text) &&
                             !is_word(operand.text) && !is_word_for_flag(operand.text);
        return is_read_there ? AS_STORED : AS_TEXT;
    }
    default:
        return AS_STORED;
    }
}

/* ---- Comparisons ---------------------------------------------------------------------------- */

static void put_comparison(const translator *to, gfp_operator op, gfp_cell operand) {
    static const char *const signs[] = {
        [GFP_ABOVE] = " > ", [GFP_AT_LEAST] = " >= ", [GFP_BELOW] = " < ", [GFP_AT_MOST] = " <= "};
    view how = view_for(to, operand);
    put_subject(to, how);
    if (how == AS_FLOAT32) {
        double bound = gfp_float32_bound(operand.number, op == GFP_ABOVE || op == GFP_AT_MOST);
        gfp_put_string(to->out, op == GFP_ABOVE || op == GFP_AT_LEAST ? " >= " : " < ");
        return gfp_put_sql_number(to->out, bound, true);
    }
    gfp_put_string(to->out, signs[op]);
    gfp_put_sql_literal(to->out, operand);
}

/* An infinite end of a bin is no bound. */
static void put_interval(const translator *to, gfp_operator op, gfp_cell low, gfp_cell high) {
    bool holds_low = op == GFP_BIN || op == GFP_WITHIN;
    bool holds_high = op == GFP_BETWEEN || op == GFP_WITHIN;
    bool has_low = !(holds_low && low.number == -INFINITY);
    bool has_high = op == GFP_INSIDE || high.number != INFINITY;
    if (has_low) put_comparison(to, holds_low ? GFP_AT_LEAST : GFP_ABOVE, low);
    if (has_low && has_high) gfp_put_string(to->out, " AND ");
    if (has_high) put_comparison(to, holds_high ? GFP_AT_MOST : GFP_BELOW, high);
    if (!has_low && !has_high) put_name(to, "", " IS NOT NULL");
}

/* ---- Sets ----------------------------------------------------------------------------------- */

static void put_other_spellings(const translator *to, gfp_span flag) {
    bool is_true = flag.size == strlen("true");
    gfp_put_string(to->out, is_true ? ", 'true', 'TRUE'" : ", 'false', 'FALSE'");
    /* Some databases hold flags as numbers. */
    if (to->column->has_only_flags) gfp_put_string(to->out, is_true ? ", '1'" : ", '0'");
}

static bool has_other_spellings(gfp_cell cell) {
    return cell.kind == GFP_KIND_TEXT && is_word_for_flag(cell.text);
}

static void put_listed(const translator *to, view how, cell_list cells, bool is_negated) {
    if (how == AS_FLOAT32) {
        gfp_put_string(to->out, is_negated ? "NOT (" : "");
        put_interval(to, GFP_WITHIN, cells.at[0], cells.at[0]);
        return gfp_put_string(to->out, is_negated ? ")" : "");
    }
    put_subject(to, how);
    if (cells.size == 1 && !has_other_spellings(cells.at[0])) {
        gfp_put_string(to->out, is_negated ? " <> " : " = ");
        return gfp_put_sql_literal(to->out, cells.at[0]);
    }
    gfp_put_string(to->out, is_negated ? " NOT IN (" : " IN (");
    for (size_t k = 0; k < cells.size; k++) {
        gfp_put_string(to->out, k ? ", " : "");
        gfp_put_sql_literal(to->out, cells.at[k]);
        if (has_other_spellings(cells.at[k])) put_other_spellings(to, cells.at[k].text);
    }
    gfp_put_string(to->out, ")");
}

/* How many cells from `start` on can share a list. */
static size_t run_length(const translator *to, cell_list cells, size_t start) {
    view how = view_for(to, cells.at[start]);
    size_t end = start + 1;
    while (how != AS_FLOAT32 && end < cells.size && view_for(to, cells.at[end]) == how) end++;
    return end - start;
}

static void put_set(const translator *to, cell_list cells, bool is_negated) {
    if (!cells.size && is_negated) return put_name(to, "", " IS NOT NULL");
    if (!cells.size) return gfp_put_string(to->out, "FALSE");
    bool has_or = !is_negated && run_length(to, cells, 0) < cells.size;
    gfp_put_string(to->out, has_or ? "(" : "");
    for (size_t start = 0; start < cells.size;) {
        cell_list run = {cells.at + start, run_length(to, cells, start)};
        if (start) gfp_put_string(to->out, is_negated ? " AND " : " OR ");
        put_listed(to, view_for(to, run.at[0]), run, is_negated);
        start += run.size;
    }
    gfp_put_string(to->out, has_or ? ")" : "");
}

/* ---- Lists ---------------------------------------------------------------------------------- */

static void put_in_array(const translator *to, gfp_span member) {
    gfp_put_quoted(to->out, member, '\'');
    if (to->plan->written & GFP_HAD_PADDING)
        put_name(to,
                 " IN (SELECT TRIM(BOTH " PADDING " FROM CAST(\"member\" AS VARCHAR)) FROM UNNEST(",
                 ") AS members(\"member\"))");
    else
        put_name(to, " = ANY(", ")");
}

static void put_in_text(const translator *to, gfp_span member) {
    gfp_output *out = to->out;
    const char mark[] = {to->plan->separator, 0};
    if (!member.size || gfp_place_of(member, mark) < member.size)
        return gfp_put_string(out, "FALSE");
    GFP_PUT_ALL(out, "POSITION('", mark, "' || ");
    gfp_put_quoted(out, member, '\'');
    GFP_PUT_ALL(out, " || '", mark, "' IN REGEXP_REPLACE('", mark, "' || ");
    put_name(to, "", "");
    GFP_PUT_ALL(out, " || '", mark, "', '" PADDING_PATTERN "[", mark, "]" PADDING_PATTERN "', '",
                mark, "', 'g')) > 0");
}

/* ---- Values that stand for a missing cell --------------------------------------------------- */

/* A text such as -999.0 may be no value of the column's type, so texts are compared as texts. */
static void put_blanks(translator to, cell_list blanks, bool is_negated) {
    to.part = GFP_WHOLE;
    if (holds_texts(to.plan))
        put_listed(&to, AS_TEXT, blanks, is_negated);
    else
        put_set(&to, blanks, is_negated);
}

static bool may_meet_blank(const gfp_condition *test, cell_list operands, cell_list blanks) {
    if (test->part || (test->op != GFP_EQUAL && test->op != GFP_IN && test->op != GFP_HAS))
        return blanks.size;
    /* A local time may be the same as an instant. */
    if (blanks.size && blanks.at[0].kind == GFP_KIND_ZONED) return true;
    for (gfp_cell *blank = blanks.at; blank < blanks.at + blanks.size; blank++)
        for (gfp_cell *cell = operands.at; cell < operands.at + operands.size; cell++)
            if (blank->kind == GFP_KIND_TEXT ? gfp_span_equal(blank->text, cell->text)
                                             : blank->number == cell->number)
                return true;
    return false;
}

/* ---- A condition ---------------------------------------------------------------------------- */

static gfp_cell operand_for(const translator *to, gfp_cell cell) {
    uint32_t written = to->plan->written;
    if (to->part == GFP_WEEKDAY) return gfp_number_cell(GFP_TYPE_NUMBER, fmod(cell.number + 1, 7));
    /* Beside an instant, a time with no zone counts as UTC. */
    if (gfp_kind_of(cell) == GFP_KIND_ZONED && !(written & GFP_HAD_ZONES))
        return gfp_number_cell(GFP_TYPE_TIME, cell.number);
    if (cell.kind == GFP_KIND_TEXT && written & GFP_WAS_FLOAT32) {
        double number = gfp_parse_number(cell.text, '.');
        if (!isnan(number)) return gfp_number_cell(GFP_TYPE_NUMBER, number);
    }
    return cell;
}

static bool is_order(gfp_operator op) {
    return (op >= GFP_ABOVE && op <= GFP_AT_MOST) || gfp_is_interval(op);
}

/* SQL counts weekdays from Sunday and the rules from Monday, so a range becomes a set. */
static cell_list weekdays_in_range(const translator *to, const gfp_condition *test) {
    gfp_operator op = test->op;
    double low = op == GFP_BELOW || op == GFP_AT_MOST ? -INFINITY : test->operands[0].number;
    double high = op == GFP_ABOVE || op == GFP_AT_LEAST
                      ? INFINITY
                      : test->operands[gfp_is_interval(op)].number;
    bool holds_low = op == GFP_AT_LEAST || op == GFP_BIN || op == GFP_WITHIN;
    bool holds_high = op == GFP_AT_MOST || op == GFP_BETWEEN || op == GFP_WITHIN;
    cell_list days = {GFP_PUSH(to->out->task, gfp_cell, 7), 0};
    for (int day = 0; day < 7; day++)
        if ((holds_low ? day >= low : day > low) && (holds_high ? day <= high : day < high))
            days.at[days.size++] = operand_for(to, gfp_number_cell(GFP_TYPE_NUMBER, day));
    return days;
}

static void put_test(const translator *to, const gfp_condition *test, cell_list operands) {
    gfp_operator op = test->op;
    if (op <= GFP_NOT_IN)
        put_set(to, operands, op == GFP_NOT_EQUAL || op == GFP_NOT_IN);
    else if (is_order(op) && to->part == GFP_WEEKDAY)
        put_set(to, weekdays_in_range(to, test), false);
    else if (op <= GFP_AT_MOST)
        put_comparison(to, op, operands.at[0]);
    else if (gfp_is_interval(op))
        put_interval(to, op, operands.at[0], operands.at[1]);
    else if (op == GFP_HAS)
        (to->plan->separator ? put_in_text : put_in_array)(to, test->operands[0].text);
    else if (op == GFP_HOLDS)
        put_name(to, "CAST(", " AS INTEGER) > 0");
    else
        put_name(to, "", op == GFP_MISSING ? " IS NULL" : " IS NOT NULL");
}

void gfp_put_sql_predicate(gfp_output *out, const gfp_sql_column *column,
                           const gfp_condition *test) {
    translator to = {out, column, &column->plan, test->part};
    cell_list blanks = column->blanks;
    cell_list operands = {GFP_PUSH(out->task, gfp_cell, test->n_operands), test->n_operands};
    for (size_t k = 0; k < operands.size; k++) operands.at[k] = operand_for(&to, test->operands[k]);
    if (test->op == GFP_MISSING && blanks.size) {
        put_name(&to, "(", " IS NULL OR ");
        put_blanks(to, blanks, false);
        return gfp_put_string(out, ")");
    }
    put_test(&to, test, operands);
    if (may_meet_blank(test, operands, blanks)) {
        gfp_put_string(out, " AND ");
        put_blanks(to, blanks, true);
    }
    /* Long integers are texts among the numbers, which meet no comparison. */
    if (is_order(test->op) && column->has_long_integers)
        put_name(&to, " AND ", " BETWEEN -" LARGEST_INTEGER " AND " LARGEST_INTEGER);
}
