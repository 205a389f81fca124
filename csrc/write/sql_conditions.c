#include "write/sql_conditions.h"

#include <math.h>

#include "table/column.h"
#include "table/condition.h"
#include "table/meaning.h"
#include "util/calendar.h"
#include "util/text.h"

/* Some databases read a longer decimal exactly, and then round it twice. */
#define MAX_DECIMAL_SIZE 15

typedef struct {
    gfp_output out;
    gfp_texts missing;
    bool lists_missing;
    gfp_condition test;
    gfp_column_plan plan;
} translator;

void gfp_put_sql_number(gfp_output *out, double number, bool is_floating) {
    if (isinf(number))
        return GFP_PUT_ALL(out, "CAST('", number < 0 ? "-" : "", "Infinity' AS DOUBLE PRECISION)");
    gfp_digits digits = gfp_format_number(number);
    is_floating |= strlen(digits.text) > MAX_DECIMAL_SIZE && strchr(digits.text, '.');
    GFP_PUT_ALL(out, digits.text, is_floating && !strchr(digits.text, 'e') ? "E0" : "");
}

static void put_literal(translator *to, gfp_cell cell) {
    gfp_output *out = &to->out;
    gfp_digits room;
    switch (gfp_kind_of(cell)) {
    case GFP_KIND_FLAG:
        return gfp_put_string(out, cell.number ? "TRUE" : "FALSE");
    case GFP_KIND_NUMBER:
        return gfp_put_sql_number(
            out, to->test.part == GFP_WEEKDAY ? fmod(cell.number + 1, 7) : cell.number, false);
    case GFP_KIND_DURATION:
        return GFP_PUT_ALL(out, "INTERVAL '", gfp_format_number(cell.number / GFP_SECOND).text,
                           "' SECOND");
    case GFP_KIND_TIME:
        room = gfp_format_time(cell.number, NAN);
        return GFP_PUT_ALL(out, "CAST('", room.text, strchr(room.text, ' ') ? "" : " 00:00:00",
                           "' AS TIMESTAMP)");
    case GFP_KIND_ZONED:
        return GFP_PUT_ALL(out, "CAST('", gfp_cell_text(cell, &room).bytes,
                           "' AS TIMESTAMP WITH TIME ZONE)");
    default:
        return gfp_put_quoted(out, cell.text, '\'');
    }
}

/* A column of codes may be numbers there, which cannot be trimmed or compared with an empty text.
 */
static bool may_be_numbers(const gfp_column_plan *plan) {
    for (size_t k = 0; k < plan->values.size; k++)
        if (isnan(gfp_parse_number(gfp_text_at(&plan->values, k), '.'))) return false;
    return true;
}

/* Whether a database would hold that text of a missing cell as a value of this column. */
static bool must_blank(const translator *to, size_t k) {
    gfp_span text = gfp_text_at(&to->missing, k);
    if (to->plan.type == GFP_TYPE_NUMBER)
        return to->lists_missing && isfinite(gfp_parse_number(text, '.'));
    if (to->plan.type != GFP_TYPE_CATEGORY &&
        !(to->plan.type == GFP_TYPE_LIST && to->plan.separator))
        return false;
    return to->plan.written >> GFP_MIN(k, (size_t)GFP_LAST_MISSING_BIT) & 1 &&
           (text.size || !may_be_numbers(&to->plan));
}

/* The column as the coding reads it. Where no missing cell could meet the test anyway, that need
 * not be `blanked`. */
static void put_column(translator *to, bool is_blanked) {
    gfp_output *out = &to->out;
    bool trims = to->plan.type == GFP_TYPE_CATEGORY && to->plan.written & GFP_HAD_PADDING &&
                 !may_be_numbers(&to->plan);
    for (size_t k = 0; is_blanked && k < to->missing.size; k++)
        if (must_blank(to, k)) gfp_put_string(out, "NULLIF(");
    gfp_put_string(out, trims ? "TRIM(" : "");
    gfp_put_quoted(out, gfp_span_of(to->plan.name), '"');
    gfp_put_string(out, trims ? ")" : "");
    for (size_t k = 0; is_blanked && k < to->missing.size; k++) {
        if (!must_blank(to, k)) continue;
        gfp_span text = gfp_text_at(&to->missing, k);
        gfp_put_string(out, ", ");
        if (to->plan.type == GFP_TYPE_NUMBER)
            gfp_put_sql_number(out, gfp_parse_number(text, '.'), false);
        else
            gfp_put_quoted(out, text, '\'');
        gfp_put_string(out, ")");
    }
}

static void put_subject(translator *to) {
    static const char *const fields[] = {"", "HOUR", "DOW", "MONTH"};
    if (to->test.part) GFP_PUT_ALL(&to->out, "EXTRACT(", fields[to->test.part], " FROM ");
    put_column(to, to->test.op != GFP_EQUAL && to->test.op != GFP_IN);
    if (to->test.part) gfp_put_string(&to->out, ")");
}

static void put_comparison(translator *to, const char *sign, gfp_cell operand) {
    put_subject(to), gfp_put_string(&to->out, sign), put_literal(to, operand);
}

static bool is_word_for_flag(gfp_cell cell) {
    return cell.kind == GFP_KIND_TEXT && gfp_is_one_of(cell.text, "true|false");
}

static void put_set(translator *to, bool is_negated) {
    const gfp_condition *test = &to->test;
    if (test->n_operands == 1 && !is_word_for_flag(*test->operands))
        return put_comparison(to, is_negated ? " <> " : " = ", *test->operands);
    if (!test->n_operands && !is_negated) return gfp_put_string(&to->out, "FALSE");
    put_subject(to);
    if (!test->n_operands) return gfp_put_string(&to->out, " IS NOT NULL");
    gfp_put_string(&to->out, is_negated ? " NOT IN (" : " IN (");
    for (const gfp_cell *cell = test->operands; cell < test->operands + test->n_operands; cell++) {
        gfp_put_string(&to->out, cell > test->operands ? ", " : ""), put_literal(to, *cell);
        if (is_word_for_flag(*cell))
            gfp_put_string(&to->out,
                           cell->text.size == 4 ? ", 'true', 'TRUE'" : ", 'false', 'FALSE'");
    }
    gfp_put_string(&to->out, ")");
}

/* An infinite end of a bin is no bound. */
static void put_interval(translator *to) {
    gfp_operator op = to->test.op;
    gfp_cell low = to->test.operands[0], high = to->test.operands[1];
    bool holds_low = op == GFP_BIN || op == GFP_WITHIN,
         holds_high = op == GFP_BETWEEN || op == GFP_WITHIN;
    bool has_low = !(holds_low && low.number == -INFINITY),
         has_high = op == GFP_INSIDE || high.number != INFINITY;
    if (has_low) put_comparison(to, holds_low ? " >= " : " > ", low);
    if (has_low && has_high) gfp_put_string(&to->out, " AND ");
    if (has_high) put_comparison(to, holds_high ? " <= " : " < ", high);
    if (!has_low && !has_high) put_subject(to), gfp_put_string(&to->out, " IS NOT NULL");
}

static void put_member(translator *to) {
    gfp_output *out = &to->out;
    gfp_span member = to->test.operands[0].text;
    if (!to->plan.separator) {
        gfp_put_quoted(out, member, '\''), gfp_put_string(out, " = ANY("), put_column(to, false);
        return gfp_put_string(out, ")");
    }
    const char mark[] = {to->plan.separator, 0};
    GFP_PUT_ALL(out, "POSITION('", mark, "' || "), gfp_put_quoted(out, member, '\'');
    GFP_PUT_ALL(out, " || '", mark, "' IN REPLACE(REPLACE('", mark, "' || "), put_column(to, false);
    GFP_PUT_ALL(out, " || '", mark, "', '", mark, " ', '", mark, "'), ' ", mark, "', '", mark,
                "')) > 0");
}

static void put_condition(translator *to) {
    static const char *const signs[] = {
        [GFP_ABOVE] = " > ", [GFP_AT_LEAST] = " >= ", [GFP_BELOW] = " < ", [GFP_AT_MOST] = " <= "};
    gfp_operator op = to->test.op;
    if (op <= GFP_NOT_IN)
        put_set(to, op == GFP_NOT_EQUAL || op == GFP_NOT_IN);
    else if (op <= GFP_AT_MOST)
        put_comparison(to, signs[op], to->test.operands[0]);
    else if (gfp_is_interval(op))
        put_interval(to);
    else if (op == GFP_HAS)
        put_member(to);
    else if (op == GFP_HOLDS)
        gfp_put_string(&to->out, "CAST("), put_column(to, false),
            gfp_put_string(&to->out, " AS INTEGER) > 0");
    else
        put_subject(to), gfp_put_string(&to->out, op == GFP_MISSING ? " IS NULL" : " IS NOT NULL");
}

static void add_doubt(gfp_task *task, gfp_text_builder *doubts, const char *before,
                      gfp_listing *columns, const char *after) {
    if (!columns->n_shown) return;
    gfp_text_push(task, doubts, gfp_span_of(before)),
        gfp_text_push(task, doubts, gfp_span_of(gfp_listing_end(columns)));
    gfp_text_add(task, doubts, gfp_span_of(after));
}

static gfp_texts worded(gfp_task *task, const gfp_schema *coding, const uint32_t *doubts,
                        bool has_bare_items) {
    gfp_text_builder *words = gfp_text_builder_new(task, task);
    gfp_listing texts = {0}, zoned = {0};
    for (size_t k = 0; k < coding->n_columns; k++) {
        if (doubts[k] & GFP_WAS_TEXT) gfp_listing_add(&texts, gfp_span_of(coding->columns[k].name));
        if (doubts[k] & GFP_HAD_ZONES)
            gfp_listing_add(&zoned, gfp_span_of(coding->columns[k].name));
    }
    add_doubt(task, words,
              "The SQL takes these columns as numbers, times or intervals, with NULL for a missing "
              "cell, but they had text: ",
              &texts, ". Check that the database has converted them.");
    add_doubt(task, words, "The SQL tests the local time in ", &zoned,
              ": set the database's time zone to that of the data.");
    if (has_bare_items)
        gfp_text_add(task, words,
                     gfp_span_of("Baskets have no column, so the SQL looks in an array named "
                                 "items: select yours under that name."));
    return gfp_texts_of(words);
}

static uint32_t doubts_about(const translator *to) {
    bool is_local = to->test.part;
    for (size_t k = 0; k < to->test.n_operands; k++)
        is_local |= to->test.operands[k].kind == GFP_KIND_TIME;
    return to->plan.written & (GFP_WAS_TEXT | (is_local ? GFP_HAD_ZONES : 0));
}

gfp_texts gfp_sql_conditions(gfp_task *task, const gfp_result *rules, gfp_texts *cautions) {
    const gfp_schema *coding = &rules->schema;
    bool *is_used = GFP_NEW(task, task, bool, rules->names.size), has_bare_items = false;
    for (uint64_t at = 0; rules->sets.size && at < rules->sets.offsets[rules->sets.size]; at++)
        is_used[rules->sets.items[at]] = true;
    uint32_t *doubts = GFP_NEW(task, task, uint32_t, coding->n_columns);
    gfp_scope scope = gfp_scope_of_coding(task, coding);
    gfp_text_builder *texts = gfp_text_builder_new(task, task);
    translator to = {.out = gfp_output_to(task, NULL),
                     .missing = gfp_dictionary_texts(gfp_missing_texts(task, task, rules->missing)),
                     .lists_missing = rules->missing};
    for (size_t k = 0; k < rules->names.size; k++, to.out.bytes.size = 0) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_span name = gfp_text_at(&rules->names, k);
        uint32_t column = is_used[k] ? gfp_resolve(task, &scope, name, &to.test) : GFP_NONE;
        if (column != GFP_NONE) {
            to.plan = coding->columns[column];
            gfp_type_operands(&to.test, &to.plan);
            doubts[column] |= doubts_about(&to);
        } else if (is_used[k]) {
            to.plan =
                (gfp_column_plan){.name = coding->layout == GFP_ONEHOT ? name.bytes : "items"};
            has_bare_items |= coding->layout != GFP_ONEHOT;
        }
        if (is_used[k]) put_condition(&to);
        gfp_text_add(task, texts, (gfp_span){to.out.bytes.at, to.out.bytes.size});
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 500);
    }
    gfp_texts words = worded(task, coding, doubts, has_bare_items);
    if (cautions) *cautions = words;
    for (size_t k = 0; !cautions && k < words.size; k++)
        gfp_note(task, "%s", gfp_text_at(&words, k).bytes);
    return gfp_texts_of(texts);
}
