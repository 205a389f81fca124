#include "table/condition.h"

#include <math.h>
#include <stdlib.h>

#include "util/calendar.h"
#include "util/text.h"

static const char *const parts[] = {"", "hour(", "weekday(", "month("};
static const char *const operators[] = {[GFP_EQUAL] = "=",
                                        [GFP_NOT_EQUAL] = "!=",
                                        [GFP_IN] = " in {",
                                        [GFP_NOT_IN] = " not in {",
                                        [GFP_ABOVE] = ">",
                                        [GFP_AT_LEAST] = ">=",
                                        [GFP_BELOW] = "<",
                                        [GFP_AT_MOST] = "<=",
                                        [GFP_BETWEEN] = "<=",
                                        [GFP_BIN] = "=[",
                                        [GFP_MISSING] = " is missing",
                                        [GFP_NOT_MISSING] = " is not missing",
                                        [GFP_HAS] = " has ",
                                        [GFP_INSIDE] = "<",
                                        [GFP_WITHIN] = "<=",
                                        [GFP_HOLDS] = "",
                                        [GFP_AMBIGUOUS] = " is ambiguous"};

/* ---- Reading -------------------------------------------------------------------------------- */

/* The length of the quoted text at the start, or 0. A quote inside it is doubled. */
static size_t quoted_size(gfp_span text) {
    for (size_t at = 1; gfp_starts_with(text, "\"") && at < text.size; at++)
        if (text.bytes[at] == '"' && (++at == text.size || text.bytes[at] != '"')) return at;
    return 0;
}

gfp_span gfp_unquoted(gfp_task *task, gfp_span text) {
    text = gfp_trim(text);
    if (!text.size || quoted_size(text) != text.size) return text;
    char *plain = GFP_PUSH(task, char, text.size);
    size_t size = 0;
    for (size_t at = 1; at + 1 < text.size; at += 1 + (text.bytes[at] == '"'))
        plain[size++] = text.bytes[at];
    return (gfp_span){plain, size};
}

/* Where a name that has no quotes ends. Signs come first, so `owner has car=yes` is an equality. */
static size_t end_of_name(gfp_span text) {
    size_t end = gfp_place_of_any(text, "=<>");
    end -= end && end < text.size && text.bytes[end] == '=' && text.bytes[end - 1] == '!';
    size_t set =
        GFP_MIN(gfp_place_of(text, operators[GFP_IN]), gfp_place_of(text, operators[GFP_NOT_IN]));
    end = GFP_MIN(end, gfp_place_of(text, " has \""));
    if (gfp_ends_with(text, "}")) end = GFP_MIN(end, set);
    if (end < text.size) return end;
    if (gfp_take_end(&text, operators[GFP_MISSING]) ||
        gfp_take_end(&text, operators[GFP_NOT_MISSING]))
        return text.size;
    return gfp_place_of(text, operators[GFP_HAS]);
}

static void take_subject(gfp_task *task, gfp_span *text, gfp_condition *condition) {
    *text = gfp_trim(*text);
    for (gfp_part part = GFP_HOUR; part <= GFP_MONTH; part++) {
        gfp_span rest = *text;
        if (!gfp_take(&rest, parts[part])) continue;
        size_t end = quoted_size(rest) ? quoted_size(rest) + 1
                                       : gfp_trim(gfp_span_to(rest, end_of_name(rest))).size;
        if (end == 0 || end > rest.size || rest.bytes[end - 1] != ')') continue;
        *condition =
            (gfp_condition){.column = gfp_unquoted(task, gfp_span_to(rest, end - 1)), .part = part};
        *text = gfp_span_from(rest, end);
        return;
    }
    size_t end = quoted_size(*text) ? quoted_size(*text) : end_of_name(*text);
    *condition = (gfp_condition){.column = gfp_unquoted(task, gfp_span_to(*text, end))};
    *text = gfp_span_from(*text, end);
}

/* Returns whether the operand has a place in an order. */
static bool add_operand(gfp_condition *condition, gfp_span text) {
    gfp_cell cell = gfp_read_cell(gfp_trim(text));
    int named = gfp_part_named(cell.text, condition->part);
    if (named >= 0) cell.kind = GFP_KIND_NUMBER, cell.number = cell.other = named;
    if (condition->part && cell.kind == GFP_KIND_CODE)
        cell = gfp_read_cell(gfp_span_from(cell.text, 1));
    condition->operands[condition->n_operands++] = cell;
    return gfp_scale_of(cell.kind) != GFP_TYPE_CATEGORY;
}

static bool add_bounds(gfp_condition *condition, gfp_span low, gfp_span high, bool has_low,
                       bool has_high) {
    condition->n_operands = 0;
    if (!add_operand(condition, low) || !add_operand(condition, high))
        return condition->n_operands = 0, false;
    bool is_last_bin = has_low && condition->operands[1].number == INFINITY;
    condition->op = !has_low                   ? (has_high ? GFP_BETWEEN : GFP_INSIDE)
                    : has_high && !is_last_bin ? GFP_WITHIN
                                               : GFP_BIN;
    return true;
}

/* After the bounds comes the whole text, which a column of categories compares instead. */
static bool take_bracketed(gfp_span text, gfp_condition *condition) {
    size_t comma = gfp_place_of(text, ",");
    if (comma + 1 >= text.size || comma == 0 || !strchr("[(", text.bytes[0]) ||
        !strchr("])", text.bytes[text.size - 1]))
        return false;
    if (!add_bounds(condition, (gfp_span){text.bytes + 1, comma - 1},
                    (gfp_span){text.bytes + comma + 1, text.size - comma - 2}, text.bytes[0] == '[',
                    gfp_ends_with(text, "]")))
        return false;
    condition->operands[condition->n_operands++] = gfp_text_cell(text);
    return true;
}

static bool take_comparison(gfp_task *task, gfp_span text, gfp_condition *condition,
                            bool has_quotes) {
    static const gfp_operator signs[] = {GFP_NOT_EQUAL, GFP_AT_LEAST, GFP_AT_MOST,
                                         GFP_EQUAL,     GFP_ABOVE,    GFP_BELOW};
    text = gfp_trim(text);
    condition->operands = GFP_PUSH(task, gfp_cell, 3);
    condition->op = GFP_HOLDS;
    if (text.size == 0) return !condition->part;
    for (size_t k = 0; k < GFP_COUNT_OF(signs); k++) {
        if (!gfp_take(&text, operators[condition->op = signs[k]])) continue;
        if (signs[k] == GFP_EQUAL && take_bracketed(gfp_trim(text), condition)) return true;
        return add_operand(condition, has_quotes ? gfp_unquoted(task, text) : text) ||
               (signs[k] <= GFP_NOT_EQUAL && !condition->part);
    }
    return false;
}

bool gfp_parse_comparison(gfp_task *task, gfp_span text, gfp_condition *condition) {
    return take_comparison(task, text, condition, false);
}

static bool take_set(gfp_task *task, gfp_span text, gfp_condition *condition) {
    size_t most = 1;
    for (size_t at = 0; at < text.size; at++) most += text.bytes[at] == ',';
    condition->operands = GFP_PUSH(task, gfp_cell, most);
    bool is_valid = gfp_take_end(&text, "}");
    for (text = gfp_trim(text); text.size && is_valid; text = gfp_trim(text)) {
        size_t end = quoted_size(text);
        end += gfp_place_of(gfp_span_from(text, end), ",");
        is_valid =
            add_operand(condition, gfp_unquoted(task, gfp_span_to(text, end))) || !condition->part;
        text = gfp_span_from(text, end + (end < text.size));
    }
    return is_valid;
}

/* 30<age<=45 */
static bool take_between(gfp_task *task, gfp_span text, gfp_condition *condition) {
    gfp_span low = gfp_span_to(text, gfp_place_of(text, "<"));
    text = gfp_span_from(text, low.size);
    if (!gfp_take(&text, "<")) return false;
    bool has_low = gfp_take(&text, "=");
    take_subject(task, &text, condition);
    text = gfp_trim(text);
    if (!gfp_take(&text, "<")) return false;
    bool has_high = gfp_take(&text, "=");
    condition->operands = GFP_PUSH(task, gfp_cell, 2);
    return add_bounds(condition, low, text, has_low, has_high);
}

bool gfp_parse_condition(gfp_task *task, gfp_span text, gfp_condition *condition) {
    if (take_between(task, text, condition)) return true;
    take_subject(task, &text, condition);
    if (gfp_take(&text, operators[condition->op = GFP_IN]) ||
        gfp_take(&text, operators[condition->op = GFP_NOT_IN]))
        return take_set(task, text, condition);
    if (gfp_take(&text, operators[condition->op = GFP_HAS])) {
        *(condition->operands = GFP_PUSH(task, gfp_cell, condition->n_operands = 1)) =
            gfp_text_cell(gfp_trim(gfp_unquoted(task, text)));
        return !condition->part;
    }
    static const gfp_operator plain[] = {GFP_MISSING, GFP_NOT_MISSING, GFP_AMBIGUOUS};
    for (size_t k = 0; k < GFP_COUNT_OF(plain); k++)
        if (gfp_span_equal(text, gfp_span_of(operators[condition->op = plain[k]]))) return true;
    return take_comparison(task, text, condition, true);
}

bool gfp_condition_is_open(gfp_span text) {
    char closer = 0;
    for (size_t at = 0; at < text.size; at++) {
        gfp_span rest = gfp_span_from(text, at);
        bool may_quote = at == 0 || strchr("=<>({, ", text.bytes[at - 1]);
        if (may_quote && rest.bytes[0] == '"') {
            if (!quoted_size(rest)) return true;
            at += quoted_size(rest) - 1;
        } else if (closer) {
            if (rest.bytes[0] == closer || (closer == ']' && rest.bytes[0] == ')')) closer = 0;
        } else if (gfp_starts_with(rest, operators[GFP_IN])) {
            closer = '}';
        } else if (gfp_starts_with(rest, "=[") || gfp_starts_with(rest, "=(")) {
            closer = ']';
        }
    }
    return closer != 0;
}

/* ---- Writing -------------------------------------------------------------------------------- */

typedef struct {
    gfp_task *task;
    gfp_text_builder *out;
    gfp_condition condition;
    gfp_quoting quoting;
} printer;

static void put(const printer *to, const char *text) {
    gfp_text_push(to->task, to->out, gfp_span_of(text));
}

static void put_text(const printer *to, gfp_span text, bool is_quoted) {
    if (!is_quoted && text.size && gfp_trim(text).size == text.size)
        return gfp_text_push(to->task, to->out, text);
    put(to, "\"");
    for (size_t at = 0; at < text.size; at++)
        gfp_text_push(to->task, to->out,
                      text.bytes[at] == '"' ? gfp_span_of("\"\"") : (gfp_span){text.bytes + at, 1});
    put(to, "\"");
}

static bool has_syntax(gfp_span text) {
    return gfp_place_of_any(text, "=<>") < text.size || gfp_starts_with(text, "\"") ||
           gfp_place_of(text, operators[GFP_IN]) < text.size ||
           gfp_place_of(text, " has \"") < text.size;
}

static void put_subject(const printer *to) {
    gfp_span name = to->condition.column;
    bool is_quoted = to->quoting == GFP_QUOTE_ALL || has_syntax(name) || gfp_ends_with(name, "!");
    for (gfp_part part = GFP_HOUR; part <= GFP_MONTH; part++)
        is_quoted |= gfp_starts_with(name, parts[part]);
    if (operators[to->condition.op][0] == ' ' || to->condition.op == GFP_HOLDS)
        is_quoted |= end_of_name(name) < name.size || gfp_ends_with(name, " not") ||
                     gfp_ends_with(name, " has");
    put(to, parts[to->condition.part]);
    put_text(to, name, is_quoted);
    if (to->condition.part) put(to, ")");
}

static void put_operand(const printer *to, gfp_cell cell) {
    gfp_digits room;
    gfp_span text = gfp_cell_text(cell, &room);
    gfp_operator op = to->condition.op;
    if (to->condition.part == GFP_WEEKDAY && cell.number >= 0 && cell.number <= 6)
        return put(to, gfp_weekday_name((int)cell.number));
    /* A duration that is an item is written as pandas writes it. */
    if (op == GFP_EQUAL && cell.kind == GFP_KIND_DURATION && cell.number >= 0 &&
        cell.number < GFP_DAY)
        put(to, cell.number ? "0 days " : "0 days"), text.size *= cell.number != 0;
    if (cell.kind != GFP_KIND_TEXT) return gfp_text_push(to->task, to->out, text);
    bool is_quoted =
        to->quoting != GFP_QUOTE_IF_NEEDED || (text.size && quoted_size(text) == text.size);
    if (op == GFP_HAS)
        is_quoted |= has_syntax(text) || gfp_ends_with(text, "missing") ||
                     gfp_starts_with(text, "in {") || gfp_starts_with(text, "has \"");
    if (op == GFP_IN || op == GFP_NOT_IN) is_quoted |= gfp_place_of_any(text, ",{}\"") < text.size;
    put_text(to, text, is_quoted && !gfp_is_interval(op));
}

static int in_order(const void *first, const void *second) {
    const gfp_cell *a = first, *b = second;
    if (isnan(a->number) != isnan(b->number)) return isnan(a->number) ? 1 : -1;
    if (!isnan(a->number)) return (a->number > b->number) - (a->number < b->number);
    int order = memcmp(a->text.bytes, b->text.bytes, GFP_MIN(a->text.size, b->text.size));
    return order ? order : (a->text.size > b->text.size) - (a->text.size < b->text.size);
}

void gfp_print_condition(gfp_task *task, gfp_text_builder *out, gfp_condition condition,
                         gfp_quoting quoting) {
    const printer to = {task, out, condition, quoting};
    gfp_operator op = condition.op;
    bool is_set = op == GFP_IN || op == GFP_NOT_IN,
         starts_low = gfp_is_interval(op) && op != GFP_BIN;
    if (is_set && condition.n_operands)
        qsort(condition.operands, condition.n_operands, sizeof(gfp_cell), in_order);
    if (starts_low)
        put_operand(&to, condition.operands[0]), put(&to, op == GFP_WITHIN ? "<=" : "<");
    put_subject(&to);
    put(&to, operators[op]);
    for (size_t k = starts_low; k < (gfp_is_interval(op) ? 2 : condition.n_operands); k++) {
        if (k > starts_low) put(&to, is_set ? ", " : ",");
        put_operand(&to, condition.operands[k]);
    }
    put(&to, is_set                                     ? "}"
             : op != GFP_BIN                            ? ""
             : condition.operands[1].number == INFINITY ? "]"
                                                        : ")");
    gfp_text_end(task, out);
}
