#include "read/json_column.h"

#include <math.h>

#include "read/decoder.h"
#include "read/json_tokens.h"
#include "read/number_codes.h"
#include "util/text.h"

/* A value that is no string, array or object. Null is NaN. */
static gfp_cell scalar_cell(gfp_span value) {
    char first = value.bytes[0];
    if (first == 't' || first == 'f') return gfp_number_cell(GFP_TYPE_FLAG, first == 't');
    if (first == 'n' || first == 'N') return gfp_number_cell(GFP_TYPE_NUMBER, NAN);
    double number = gfp_parse_number(value, '.');
    if (!isnan(number)) return gfp_number_cell(GFP_TYPE_NUMBER, number);
    /* A number that no double can hold keeps its digits, as a frame's long integer does. */
    gfp_cell cell = gfp_read_cell(value);
    if (cell.kind == GFP_KIND_TEXT) cell.kind = GFP_KIND_CODE;
    return cell;
}

static bool is_null(gfp_cell cell) {
    return cell.kind == GFP_KIND_NUMBER && !cell.text.size && isnan(cell.number);
}

static void put_member(gfp_task *task, gfp_characters *list, gfp_span member) {
    gfp_digits digits;
    bool is_quoted = true;
    if (member.bytes[0] == '"') {
        member = gfp_json_text(member, GFP_PUSH(task, char, member.size));
    } else if (member.bytes[0] != '[' && member.bytes[0] != '{') {
        gfp_cell cell = scalar_cell(member);
        if (is_null(cell)) return;
        member = gfp_cell_text(cell, &digits);
        is_quoted = false;
    }
    GFP_RESERVE(task, list, *list, 2 * member.size + 4);
    char *out = list->at + list->size;
    if (list->size > 1) out = (char *)memcpy(out, ", ", 2) + 2;
    if (is_quoted) *out++ = '"';
    for (size_t k = 0; k < member.size; k++) {
        if (member.bytes[k] == '"' || member.bytes[k] == '\\') *out++ = '\\';
        *out++ = member.bytes[k];
    }
    if (is_quoted) *out++ = '"';
    list->size = (size_t)(out - list->at);
}

/* An array as a printed list, which is how a cell holds one. Numbers and flags have no quotes, so
 * that Python can give them back with their types. */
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

/* The string keeps its reading as a number, for a user who states that type. */
static void note_string(converter *to, uint8_t kind, double number) {
    if (kind == GFP_KIND_CODE) to->traits.type = GFP_MAX(to->traits.type, GFP_TYPE_CATEGORY);
    if ((kind & GFP_KIND_MASK) != GFP_KIND_NUMBER || kind & GFP_VERY_DOUBTFUL || isinf(number))
        return;
    to->kinds->has_numeric_strings = true;
    to->n_decimal_strings += number != floor(number);
    to->traits.type = GFP_MAX(to->traits.type, GFP_TYPE_CATEGORY);
}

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
    note_string(to, cell->kind, cell->number);
    return true;
}

/* Whether each value is null, or else starts with one of these characters. */
static bool all_start_with(const gfp_texts *values, const char *firsts) {
    for (size_t k = 0; k < values->size; k++) {
        char first = gfp_text_at(values, k).bytes[0];
        if (first != 'n' && first != *firsts && !strchr(firsts, first)) return false;
    }
    return true;
}

/* Each of these makes a column with a row for each value, whose codes go to `recode`. */

static gfp_column from_strings(gfp_task *task, converter *to, const gfp_texts *values,
                               uint32_t *recode) {
    gfp_text_builder *texts = gfp_text_builder_new(task, task);
    GFP_RESERVE(task, texts, texts->bytes, (size_t)values->offsets[values->size]);
    GFP_RESERVE(task, texts, texts->offsets, values->size);
    bool has_escapes = false;
    for (size_t k = 0; k < values->size; k++) {
        gfp_span value = gfp_text_at(values, k);
        recode[k] = value.bytes[0] == 'n' ? GFP_NONE : (uint32_t)gfp_texts_of(texts).size;
        if (recode[k] == GFP_NONE) continue;
        gfp_mark mark = gfp_arena_mark(task);
        gfp_span text = gfp_json_text(value, GFP_PUSH(task, char, value.size));
        has_escapes |= text.bytes != value.bytes + 1;
        gfp_text_add(task, texts, text);
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 20);
    }
    gfp_column column =
        gfp_column_from_builder(task, task, recode, values->size, texts, !has_escapes, to->style);
    to->traits = column;
    for (size_t value = 0; value < column.values.size; value++)
        note_string(to, column.kinds[value], column.numbers[value]);
    return column;
}

/* False if a number has more digits than a double holds. */
static bool from_numbers(gfp_task *task, converter *to, const gfp_texts *values, uint32_t *recode,
                         gfp_column *column) {
    double *numbers = GFP_RAW(task, recode, double, values->size);
    for (size_t k = 0; k < values->size; k++) {
        gfp_cell cell = scalar_cell(gfp_text_at(values, k));
        if (cell.text.size) return false;
        numbers[k] = cell.number;
        to->kinds->has_numbers |= !is_null(cell);
        gfp_poll(task, 20);
    }
    gfp_number_coder *coder = gfp_number_coder_new(task, recode);
    gfp_code_numbers(task, coder, &(gfp_frame_column){.data.numbers = numbers}, values->size,
                     recode);
    *column = gfp_column_of_numbers(task, coder, recode, values->size, to->style);
    return true;
}

static gfp_column from_any(gfp_task *task, converter *to, const gfp_texts *values, bool needs_texts,
                           uint32_t *recode) {
    gfp_cells *cells = gfp_cells_new(task, task, values->size);
    gfp_dictionary *keys = gfp_dictionary_new(task, recode);
    for (size_t k = 0; k < values->size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_cell cell;
        gfp_digits room;
        bool is_present = read_value(task, to, gfp_text_at(values, k), &cell);
        if (is_present && needs_texts) cell.text = gfp_cell_text(cell, &room);
        recode[k] = is_present ? gfp_cells_intern(task, cells, keys, cell) : GFP_NONE;
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 100);
    }
    return gfp_column_of(cells, recode);
}

gfp_column gfp_column_from_json(gfp_task *task, uint32_t *codes, size_t n_rows,
                                const gfp_texts *values, gfp_cell_style style, bool needs_texts,
                                gfp_json_kinds *kinds) {
    uint32_t *recode = GFP_RAW(task, task, uint32_t, values->size);
    converter to = {style, {0}, kinds, GFP_NEW(task, recode, gfp_characters, 1), 0};
    gfp_column column;
    if (all_start_with(values, "\""))
        column = from_strings(task, &to, values, recode);
    else if (needs_texts || !all_start_with(values, "-0123456789") ||
             !from_numbers(task, &to, values, recode, &column))
        column = from_any(task, &to, values, needs_texts, recode);
    if (column.values.size < values->size) gfp_recode(codes, n_rows, recode);
    gfp_free(recode);
    kinds->n_decimal_strings = GFP_MAX(kinds->n_decimal_strings, to.n_decimal_strings);
    column.codes = codes;
    column.type = to.traits.type;
    column.reading = style.reading;
    column.written = to.traits.written | (column.values.size ? GFP_WAS_NO_FLOAT32 : 0);
    column.lost_na = to.traits.lost_na;
    column.is_from_frame = true;
    return column;
}
