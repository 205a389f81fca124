#include "table/scope.h"

#include <math.h>

#include "table/column.h"
#include "util/calendar.h"
#include "util/sort.h"
#include "util/text.h"

gfp_scope gfp_scope_of_coding(gfp_task *task, const gfp_schema *coding) {
    gfp_scope scope = {gfp_dictionary_new(task, task), coding, NULL, GFP_NONE};
    for (uint32_t k = 0; k < coding->n_columns; k++) {
        if (gfp_intern(task, scope.index, gfp_span_of(coding->columns[k].name)) != k)
            gfp_fail(task, GFP_BAD_ARGUMENT, "The coding has column '%.80s' twice.",
                     coding->columns[k].name);
        if (coding->layout == GFP_BASKETS && coding->columns[k].role != GFP_IGNORED)
            scope.only_list = k;
    }
    return scope;
}

gfp_scope gfp_scope_of_names(gfp_task *task, const gfp_texts *names, const gfp_column *columns) {
    return (gfp_scope){gfp_dictionary_of(task, task, names), NULL, columns, GFP_NONE};
}

static uint32_t column_named(const gfp_scope *scope, gfp_span name, bool loosely) {
    gfp_texts names = gfp_dictionary_texts(scope->index);
    return loosely ? gfp_match_name(&names, name) : gfp_lookup(scope->index, name);
}

/* A text with no quotes may still start with a name that has signs in it: the longest one wins. */
static uint32_t read_unquoted(gfp_task *task, const gfp_scope *scope, gfp_span text, bool loosely,
                              gfp_condition *condition) {
    for (size_t end = text.size; end > 0; end--) {
        if (end < text.size && text.bytes[end] != '=' && text.bytes[end] != '<' &&
            text.bytes[end] != '>')
            continue;
        *condition = (gfp_condition){.column = gfp_span_to(text, end)};
        uint32_t column = column_named(scope, condition->column, loosely);
        if (column != GFP_NONE && gfp_parse_comparison(task, gfp_span_from(text, end), condition))
            return column;
    }
    return GFP_NONE;
}

static bool has_value(const gfp_scope *scope, uint32_t column, gfp_span text) {
    const gfp_texts *values = scope->coding    ? &scope->coding->columns[column].values
                              : scope->columns ? &scope->columns[column].values
                                               : &(gfp_texts){0};
    for (size_t k = 0; k < values->size; k++)
        if (gfp_span_equal(gfp_text_at(values, k), text)) return true;
    return false;
}

static bool is_flag(const gfp_scope *scope, uint32_t column) {
    for (uint32_t value = 0; scope->columns && value < scope->columns[column].values.size; value++)
        if (gfp_truth_of(gfp_cell_at(scope->columns + column, value), false) < 0) return false;
    return !scope->coding;
}

/* Where the grammar and the unquoted reading differ, the data shows which was meant. */
static bool is_likelier(const gfp_scope *scope, uint32_t column, const gfp_condition *parsed,
                        uint32_t other, const gfp_condition *unquoted) {
    bool is_equality = parsed->op == GFP_EQUAL;
    if (column == other && !(is_equality && unquoted->op == GFP_EQUAL &&
                             !gfp_span_equal(parsed->operands[0].text, unquoted->operands[0].text)))
        return true;
    if (parsed->part || (unquoted->op == GFP_HOLDS && is_flag(scope, column))) return false;
    if (is_equality && has_value(scope, column, parsed->operands[0].text)) return true;
    return !is_equality ||
           (column == other && !has_value(scope, other, unquoted->operands[0].text));
}

static uint32_t as_member(gfp_task *task, const gfp_scope *scope, gfp_span text,
                          gfp_condition *condition) {
    *condition = (gfp_condition){.column = gfp_span_of(""),
                                 .op = GFP_HAS,
                                 .n_operands = 1,
                                 .operands = GFP_PUSH(task, gfp_cell, 1)};
    *condition->operands = gfp_text_cell(text);
    return scope->only_list;
}

uint32_t gfp_resolve(gfp_task *task, const gfp_scope *scope, gfp_span text,
                     gfp_condition *condition) {
    const gfp_schema *coding = scope->coding;
    if (coding && coding->layout == GFP_BASKETS) return as_member(task, scope, text, condition);
    if (coding && coding->layout == GFP_ONEHOT) {
        uint32_t column = column_named(scope, text, false);
        if (column == GFP_NONE && gfp_parse_condition(task, text, condition) &&
            (column = column_named(scope, condition->column, false)) != GFP_NONE)
            return column;
        return *condition = (gfp_condition){.column = text, .op = GFP_HOLDS}, column;
    }
    bool is_parsed = gfp_parse_condition(task, text, condition);
    for (int loosely = 0; loosely < 2; loosely++) {
        uint32_t column = is_parsed ? column_named(scope, condition->column, loosely) : GFP_NONE;
        if (column != GFP_NONE && coding && coding->layout == GFP_TABLE &&
            !coding->columns[column].is_version_1)
            return column;
        gfp_condition unquoted;
        uint32_t other = read_unquoted(task, scope, text, loosely, &unquoted);
        if (column != GFP_NONE &&
            (other == GFP_NONE || is_likelier(scope, column, condition, other, &unquoted)))
            return column;
        if (other != GFP_NONE) return *condition = unquoted, other;
    }
    return as_member(task, scope, text, condition);
}

void gfp_type_operands(gfp_condition *condition, const gfp_column_plan *plan) {
    bool is_text = plan->type == GFP_TYPE_CATEGORY || plan->type == GFP_TYPE_LIST;
    if (gfp_is_interval(condition->op) && condition->n_operands == 3) {
        if (is_text) condition->op = GFP_EQUAL, condition->operands += 2;
        condition->n_operands = is_text ? 1 : 2;
    }
    bool is_equality =
        (condition->op <= GFP_NOT_IN || condition->op == GFP_HAS) && !condition->part;
    for (gfp_cell *cell = condition->operands;
         cell && cell < condition->operands + condition->n_operands; cell++) {
        gfp_type scale = gfp_scale_of(cell->kind);
        int truth =
            plan->type == GFP_TYPE_FLAG ? gfp_truth_of(*cell, scale != GFP_TYPE_NUMBER) : -1;
        gfp_column stray = {.values = plan->values};
        bool is_stray =
            is_equality && !is_text &&
            (cell->kind == GFP_KIND_FLAG || (plan->is_version_1 && cell->kind & GFP_DECORATED)) &&
            has_value(&(gfp_scope){.columns = &stray}, 0, gfp_tidy_text(cell->text));
        /* A bare number is written with a point, and anything else as the column's cells are. */
        double number =
            gfp_number_of(*cell, cell->kind == GFP_KIND_NUMBER ? GFP_ANY_READING : plan->reading);
        if (truth >= 0)
            *cell = gfp_number_cell(GFP_TYPE_FLAG, truth);
        else if (is_equality && (is_text || is_stray || scale != plan->type))
            *cell =
                gfp_text_cell(condition->op == GFP_HAS ? cell->text : gfp_tidy_text(cell->text));
        else if (gfp_kind_of(*cell) == GFP_KIND_ZONED)
            cell->text.size = 0;
        else
            *cell = gfp_number_cell(scale, number);
    }
}

gfp_condition *gfp_conditions_of(gfp_task *task, const gfp_texts *names, const gfp_schema *coding,
                                 const gfp_texts *columns) {
    gfp_scope scope =
        coding ? gfp_scope_of_coding(task, coding) : gfp_scope_of_names(task, columns, NULL);
    gfp_condition *all = GFP_NEW(task, task, gfp_condition, names->size);
    gfp_texts column_names = gfp_dictionary_texts(gfp_give(scope.index, all));
    for (size_t k = 0; k < names->size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_condition found;
        uint32_t column = gfp_resolve(task, &scope, gfp_text_at(names, k), &found);
        if (column != GFP_NONE) {
            if (coding) gfp_type_operands(&found, coding->columns + column);
            found.column = gfp_text_at(&column_names, column);
            found.operands =
                gfp_copy(task, all, found.operands, found.n_operands, sizeof(gfp_cell));
            for (size_t at = 0; at < found.n_operands; at++) {
                gfp_cell *cell = found.operands + at;
                if (found.part == GFP_WEEKDAY && cell->number >= 0 && cell->number <= 6)
                    *cell = gfp_text_cell(gfp_span_of(gfp_weekday_name((int)cell->number)));
                cell->text.bytes = gfp_string_copy(task, all, cell->text);
            }
            all[k] = found;
        }
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 500);
    }
    return all;
}

char *gfp_text_of_condition(gfp_task *task, const gfp_condition *condition, bool quoted) {
    gfp_text_builder *out = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < condition->n_operands; k++) {
        int named = gfp_part_named(condition->operands[k].text, condition->part);
        if (named >= 0) condition->operands[k] = gfp_number_cell(GFP_TYPE_NUMBER, named);
    }
    gfp_print_condition(task, out, *condition, quoted ? GFP_QUOTE_ALL : GFP_QUOTE_IF_NEEDED);
    gfp_span text = gfp_span_of(out->bytes.at);
    if (!gfp_parse_condition(task, text, &(gfp_condition){0}))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "%.*s is no condition: a comparison needs a number, a date, a time or a duration.",
                 GFP_QUOTE(text));
    return gfp_string_copy(task, task, text);
}

/* By column; then numbers and bins in their order; then texts. */
void gfp_item_order(gfp_task *task, const gfp_texts *names, const gfp_schema *coding,
                    uint32_t *order) {
    const gfp_condition *all = gfp_conditions_of(task, names, coding, NULL);
    gfp_scope scope = gfp_scope_of_coding(task, coding);
    gfp_text_builder *texts = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < names->size; k++)
        gfp_text_add(task, texts, all[k].n_operands ? all[k].operands[0].text : gfp_span_of(""));
    gfp_texts operands = gfp_texts_of(texts);
    memcpy(order, gfp_sort_texts(task, &operands), names->size * sizeof *order);
    uint64_t *keys = GFP_PUSH(task, uint64_t, names->size);
    for (size_t k = 0; k < names->size; k++) {
        const gfp_condition *own = all + order[k];
        keys[k] = own->n_operands && !isnan(own->operands[0].number)
                      ? gfp_number_key(own->operands[0].number)
                      : UINT64_MAX;
    }
    gfp_sort_keys(task, keys, order, names->size);
    for (size_t k = 0; k < names->size; k++)
        keys[k] =
            all[order[k]].column.bytes ? gfp_lookup(scope.index, all[order[k]].column) : GFP_NONE;
    gfp_sort_keys(task, keys, order, names->size);
}
