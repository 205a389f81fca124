#include "read/json_column.h"

#include <math.h>

#include "read/decoder.h"
#include "read/json_tokens.h"
#include "util/text.h"

/* A value that is no string, array or object. Null is NaN. */
static gfp_cell scalar_cell(gfp_span value) {
    char first = value.bytes[0];
    if (first == 't' || first == 'f') return gfp_number_cell(GFP_TYPE_FLAG, first == 't');
    if (first == 'n' || first == 'N') return gfp_number_cell(GFP_TYPE_NUMBER, NAN);
    double number = gfp_parse_number(value, '.');
    /* A number that no double can hold keeps its digits. */
    return isnan(number) ? gfp_read_cell(value) : gfp_number_cell(GFP_TYPE_NUMBER, number);
}

static bool is_null(gfp_cell cell) {
    return cell.kind == GFP_KIND_NUMBER && !cell.text.size && isnan(cell.number);
}

static void put_member(gfp_task *task, gfp_characters *list, gfp_span member) {
    gfp_digits digits;
    if (member.bytes[0] == '"') {
        member = gfp_json_text(member, GFP_PUSH(task, char, member.size));
    } else if (member.bytes[0] != '[' && member.bytes[0] != '{') {
        gfp_cell cell = scalar_cell(member);
        if (is_null(cell)) return;
        member = gfp_cell_text(cell, &digits);
    }
    GFP_RESERVE(task, list, *list, 2 * member.size + 4);
    char *out = list->at + list->size;
    if (list->size > 1) out = (char *)memcpy(out, ", ", 2) + 2;
    *out++ = '"';
    for (size_t k = 0; k < member.size; k++) {
        if (member.bytes[k] == '"' || member.bytes[k] == '\\') *out++ = '\\';
        *out++ = member.bytes[k];
    }
    *out++ = '"';
    list->size = (size_t)(out - list->at);
}

/* An array as a printed list of texts, which is how a cell holds one. */
static gfp_cell list_cell(gfp_task *task, gfp_span array, gfp_characters *list) {
    char *padded = memcpy(GFP_ZEROS(task, char, array.size + GFP_PADDING), array.bytes, array.size);
    gfp_json_cursor json = {padded + 1, NULL};
    list->size = 0;
    GFP_APPEND(task, list, *list, '[');
    for (gfp_span member; gfp_json_take_value(&json, 0, &member); gfp_json_take(&json, ','))
        put_member(task, list, member);
    GFP_APPEND(task, list, *list, ']');
    return gfp_text_cell((gfp_span){list->at, list->size});
}

typedef struct {
    gfp_cell_style style;
    gfp_column traits; /* only its fields that are no arrays */
    gfp_json_kinds *kinds;
    gfp_characters *list;
    size_t n_decimal_strings;
} converter;

/* False for a missing cell. */
static bool read_value(gfp_task *task, converter *to, gfp_span value, gfp_cell *cell) {
    if (value.bytes[0] == '[') {
        *cell = list_cell(task, value, to->list);
        to->traits.type = GFP_TYPE_LIST;
        return true;
    }
    if (value.bytes[0] != '"') {
        *cell = scalar_cell(value);
        to->kinds->has_numbers |= cell->kind == GFP_KIND_NUMBER && !is_null(*cell);
        return !is_null(*cell) && !gfp_is_missing_number(to->style, *cell);
    }
    gfp_span text = gfp_json_text(value, GFP_PUSH(task, char, value.size));
    if (!gfp_read_styled(&to->traits, to->style, text, cell)) return false;
    /* The string keeps its reading as a number, for a user who states that type. */
    if (gfp_kind_of(*cell) == GFP_KIND_NUMBER && !(cell->kind & GFP_VERY_DOUBTFUL) &&
        !isinf(cell->number)) {
        to->kinds->has_numeric_strings = true;
        to->n_decimal_strings += cell->number != floor(cell->number);
        to->traits.type = GFP_MAX(to->traits.type, GFP_TYPE_CATEGORY);
    }
    return true;
}

/* Strings with no escapes or padding give distinct cells, so those need not be compared again. */
static bool are_plain_strings(const gfp_texts *values) {
    for (size_t k = 0; k < values->size; k++) {
        gfp_span value = gfp_text_at(values, k);
        if (value.bytes[0] == 'n') continue;
        if (value.bytes[0] != '"' || memchr(value.bytes, '\\', value.size)) return false;
        gfp_span inside = {value.bytes + 1, value.size - 2};
        if (!gfp_span_equal(gfp_tidy_text(inside), inside)) return false;
    }
    return true;
}

gfp_column gfp_column_from_json(gfp_task *task, uint32_t *codes, size_t n_rows,
                                const gfp_texts *values, gfp_cell_style style, bool needs_texts,
                                gfp_json_kinds *kinds) {
    gfp_cells *cells = gfp_cells_new(task, task, values->size);
    gfp_dictionary *keys = gfp_dictionary_new(task, task);
    uint32_t *recode = GFP_RAW(task, keys, uint32_t, values->size);
    converter to = {style, {0}, kinds, GFP_NEW(task, keys, gfp_characters, 1), 0};
    bool are_distinct = are_plain_strings(values);
    for (size_t k = 0; k < values->size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_cell cell;
        gfp_digits room;
        bool is_present = read_value(task, &to, gfp_text_at(values, k), &cell);
        if (is_present && needs_texts) cell.text = gfp_cell_text(cell, &room);
        recode[k] = !is_present    ? GFP_NONE
                    : are_distinct ? (uint32_t)cells->kinds.size
                                   : gfp_cells_intern(task, cells, keys, cell);
        if (is_present && are_distinct) gfp_cells_add(task, cells, cell);
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 100);
    }
    if (cells->kinds.size < values->size) gfp_recode(codes, n_rows, recode);
    gfp_free(keys);
    kinds->n_decimal_strings = GFP_MAX(kinds->n_decimal_strings, to.n_decimal_strings);
    gfp_column column = gfp_column_of(cells, codes);
    column.type = to.traits.type;
    column.reading = style.reading;
    column.written = to.traits.written | (column.values.size ? GFP_WAS_NO_FLOAT32 : 0);
    column.lost_na = to.traits.lost_na;
    column.is_from_frame = true;
    return column;
}
