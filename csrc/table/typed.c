#include "table/typed.h"

#include <math.h>

#include "util/sort.h"
#include "util/text.h"

/* With more categories than this, most of the rows to come may well have new ones. */
#define FEW_CATEGORIES 200

gfp_typed gfp_typed_as_fitted(const gfp_column *column, const gfp_column_plan *plan) {
    gfp_typed typed = {column, *plan, false, NULL};
    for (size_t k = 0; plan->type == GFP_TYPE_NUMBER && k < plan->values.size; k++)
        typed.has_flags_as_text |= gfp_is_one_of(gfp_text_at(&plan->values, k), "true|false");
    return typed;
}

gfp_cell gfp_typed_cell(const gfp_typed *typed, uint32_t value, gfp_digits *room) {
    gfp_cell cell = gfp_cell_at(typed->column, value);
    gfp_type type = typed->plan.type;
    if (typed->alias && typed->alias[value] != GFP_NONE)
        return gfp_text_cell(gfp_text_at(&typed->plan.values, typed->alias[value]));
    int truth =
        type == GFP_TYPE_FLAG ? gfp_truth_of(cell, gfp_scale_of(cell.kind) != GFP_TYPE_NUMBER) : -1;
    if (truth >= 0) return gfp_number_cell(type, truth);
    double number = gfp_typed_number(typed, value, type);
    if (isnan(number)) return gfp_text_cell(gfp_cell_text(cell, room));
    return gfp_kind_of(cell) == GFP_KIND_ZONED
               ? (gfp_cell){GFP_KIND_ZONED, number, cell.other, {"", 0}}
               : gfp_number_cell(type, number);
}

gfp_numbers gfp_typed_numbers(gfp_task *task, const gfp_typed *typed) {
    const gfp_column *column = typed->column;
    size_t n_values = column->values.size, n = 0;
    gfp_numbers numbers = {typed->plan.type,
                           0,
                           GFP_PUSH(task, double, n_values),
                           GFP_ZEROS(task, int64_t, n_values),
                           0,
                           GFP_PUSH(task, uint32_t, n_values),
                           false};
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n_values);
    uint32_t *order = GFP_PUSH(task, uint32_t, n_values);
    for (uint32_t value = 0; value < n_values; value++) {
        double number = gfp_typed_number(typed, value, numbers.type);
        numbers.position[value] = GFP_NONE;
        if (isnan(number) || column->counts[value] == 0) continue;
        numbers.has_zones |= (column->kinds[value] & GFP_KIND_MASK) == GFP_KIND_ZONED;
        keys[n] = gfp_number_key(number);
        order[n++] = value;
    }
    gfp_sort_keys(task, keys, order, n);
    for (size_t k = 0; k < n; k++) {
        if (k == 0 || keys[k] != keys[k - 1]) numbers.at[numbers.size++] = gfp_key_number(keys[k]);
        numbers.position[order[k]] = (uint32_t)numbers.size - 1;
        numbers.count[numbers.size - 1] += column->counts[order[k]];
        numbers.total += column->counts[order[k]];
        gfp_poll(task, 10);
    }
    gfp_arena_rewind(task, mark);
    return numbers;
}

gfp_votes gfp_votes_of(const gfp_column *column, gfp_type scale) {
    gfp_votes votes = {0};
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (column->numbers[value] == column->others[value] ||
            gfp_scale_of(column->kinds[value]) != scale)
            continue;
        gfp_cell cell = gfp_cell_at(column, value);
        if (isnan(cell.other)) votes.first += column->counts[value];
        if (isnan(cell.number)) votes.second += column->counts[value];
        if (gfp_is_ambiguous(cell) && column->counts[value])
            votes.either += column->counts[value], votes.example = value;
    }
    return votes;
}

bool gfp_has_open_dates(const gfp_column *column) {
    gfp_votes votes = gfp_votes_of(column, GFP_TYPE_TIME);
    return votes.either && !votes.first && !votes.second;
}

/* ---- Other rows ----------------------------------------------------------------------------- */

/* A plan's texts: as they are, in lower case, and by the quantity that each reads as. */
typedef struct {
    gfp_dictionary *texts, *folded, *quantities;
    uint32_t *text_of_folded,
        *text_of_quantity; /* the second is GFP_NONE where several share one */
} known_values;

static uint32_t folded_code(gfp_task *task, gfp_dictionary *folded, gfp_span text, bool adds) {
    gfp_mark mark = gfp_arena_mark(task);
    char *lower = GFP_PUSH(task, char, text.size);
    gfp_fold(text, lower);
    uint32_t code = adds ? gfp_intern(task, folded, (gfp_span){lower, text.size})
                         : gfp_lookup(folded, (gfp_span){lower, text.size});
    gfp_arena_rewind(task, mark);
    return code;
}

static void index_forms(gfp_task *task, known_values *known, const gfp_texts *values) {
    known->folded = gfp_dictionary_new(task, known->texts);
    known->quantities = gfp_dictionary_new(task, known->texts);
    known->text_of_folded = GFP_RAW(task, known->texts, uint32_t, values->size);
    known->text_of_quantity = GFP_RAW(task, known->texts, uint32_t, values->size);
    for (uint32_t k = 0; k < values->size; k++) {
        gfp_cell cell = gfp_read_cell(gfp_text_at(values, k));
        known->text_of_folded[folded_code(task, known->folded, cell.text, true)] = k;
        /* A frame's reader may have made the number 2134 of the code 02134. */
        gfp_span digits = cell.text;
        while (cell.kind == GFP_KIND_CODE && digits.size > 1 && gfp_take(&digits, "0")) continue;
        if (digits.size < cell.text.size) cell = gfp_read_cell(digits);
        double key[] = {gfp_scale_of(cell.kind), cell.number};
        if (isnan(cell.number) || cell.kind & GFP_DECORATED) continue;
        size_t before = gfp_dictionary_texts(known->quantities).size;
        uint32_t code = gfp_intern(task, known->quantities, (gfp_span){(char *)key, sizeof key});
        known->text_of_quantity[code] = code == before ? k : GFP_NONE;
    }
}

/* 7.0 is the category 7, and a frame's 1 is True; but the text 1.10 is not the category 1.1. */
static uint32_t alias_of(const known_values *known, gfp_cell cell) {
    double key[] = {gfp_scale_of(cell.kind), cell.number};
    if (isnan(cell.number) || cell.kind & GFP_DECORATED ||
        (cell.text.size && cell.number != floor(cell.number)))
        return GFP_NONE;
    uint32_t code = gfp_lookup(known->quantities, (gfp_span){(char *)key, sizeof key});
    return code == GFP_NONE ? code : known->text_of_quantity[code];
}

typedef struct {
    int64_t n_unknown, n_present;
    uint32_t unknown, recased, was; /* two values of the column, and one of the plan */
} drift;

static drift compare_values(gfp_task *task, gfp_typed *typed) {
    const gfp_column *column = typed->column;
    const gfp_texts *values = &typed->plan.values;
    drift found = {0, 0, GFP_NONE, GFP_NONE, GFP_NONE};
    known_values known = {.texts = gfp_dictionary_of(task, task, values)};
    uint32_t *alias = typed->plan.type == GFP_TYPE_CATEGORY
                          ? GFP_PUSH(task, uint32_t, column->values.size)
                          : NULL;
    for (uint32_t value = 0; value < column->values.size; value++) {
        gfp_digits room;
        if (alias) alias[value] = GFP_NONE;

        found.n_present += column->counts[value];
        gfp_cell cell = gfp_typed_cell(typed, value, &room);
        if (cell.kind != GFP_KIND_TEXT || gfp_lookup(known.texts, cell.text) != GFP_NONE) continue;
        if (!known.folded) index_forms(task, &known, values);
        if (alias && (alias[value] = alias_of(&known, gfp_cell_at(column, value))) != GFP_NONE)
            continue;
        if (column->counts[value] == 0) continue;
        uint32_t code = folded_code(task, known.folded, cell.text, false);
        if (code != GFP_NONE) found.recased = value, found.was = known.text_of_folded[code];
        if (!found.n_unknown || column->counts[value] > column->counts[found.unknown])
            found.unknown = value;
        found.n_unknown += column->counts[value];
        gfp_poll(task, 100);
    }
    gfp_free(known.texts);
    typed->alias = alias;
    return found;
}

static void tell_drift(gfp_task *task, const gfp_typed *typed, drift found, bool may_grow) {
    static const char *const nouns[] = {
        "", "", "a number", "a date or a time", "a duration", "true or false"};
    if (!found.n_unknown) return;
    const gfp_column_plan *plan = &typed->plan;
    gfp_digits room;
    gfp_span name = gfp_span_of(plan->name),
             now = gfp_typed_cell(typed, found.recased != GFP_NONE ? found.recased : found.unknown,
                                  &room)
                       .text;
    bool is_mostly_new = found.n_unknown > found.n_present / 2 && plan->values.size &&
                         plan->values.size <= FEW_CATEGORIES && !may_grow;
    if (plan->type != GFP_TYPE_CATEGORY)
        gfp_note(task,
                 "Column '%.*s' has text such as '%.*s' where it had %s, so no comparison holds "
                 "there. Convert it, or list it in {missing}.",
                 GFP_QUOTE(name), GFP_QUOTE(now), nouns[plan->type]);
    else if (found.recased != GFP_NONE || is_mostly_new) {
        gfp_span was = gfp_text_at(&plan->values, found.recased != GFP_NONE ? found.was : 0);
        gfp_note(task,
                 "Column '%.*s' has new values such as '%.*s', where it had values such as '%.*s'. "
                 "They equal none of the earlier values, so check that they are really new.",
                 GFP_QUOTE(name), GFP_QUOTE(now), GFP_QUOTE(was));
    }
}

gfp_typed gfp_typed_anew(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan,
                         bool may_grow) {
    gfp_typed typed = gfp_typed_as_fitted(column, plan);
    /* Another file may be written another way, and be plain about it. */
    gfp_votes votes =
        gfp_votes_of(column, plan->type == GFP_TYPE_TIME ? plan->type : GFP_TYPE_NUMBER);
    if (!votes.first != !votes.second)
        typed.plan.reading = votes.first ? GFP_POINT_MONTH_FIRST : GFP_COMMA_DAY_FIRST;
    if (plan->type != GFP_TYPE_LIST && plan->role != GFP_FLAG)
        tell_drift(task, &typed, compare_values(task, &typed), may_grow);
    return typed;
}
