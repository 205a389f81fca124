#include "table/column.h"

#include <math.h>
#include <stdio.h>

#include "util/sort.h"
#include "util/text.h"

/* 2024-03-31T09:30:15 */
#define TIMESTAMP_BYTES 19

gfp_dictionary *gfp_missing_texts(gfp_task *task, void *owner, const gfp_texts *listed) {
    /* Saved files refer to these by position. */
    static const char *const usual[] = {"?",    "NA",   "N/A",  "n/a",  "NaN",  "nan", "NAN",
                                        "null", "Null", "NULL", "#N/A", "<NA>", "NaT", "\\N"};
    gfp_dictionary *missing = gfp_dictionary_new(task, owner);
    gfp_intern(task, missing, gfp_span_of(""));
    for (size_t k = 0; k < (listed ? listed->size : GFP_COUNT_OF(usual)); k++)
        gfp_intern(task, missing,
                   listed ? gfp_trim(gfp_text_at(listed, k)) : gfp_span_of(usual[k]));
    return missing;
}

gfp_cells *gfp_cells_new(gfp_task *task, void *owner, size_t room) {
    gfp_cells *cells = GFP_NEW(task, owner, gfp_cells, 1);
    cells->texts = gfp_text_builder_new(task, cells);
    GFP_RESERVE(task, cells->texts, cells->texts->offsets, room);
    GFP_RESERVE(task, cells, cells->kinds, room);
    GFP_RESERVE(task, cells, cells->numbers, room);
    GFP_RESERVE(task, cells, cells->others, room);
    return cells;
}

void gfp_cells_add(gfp_task *task, gfp_cells *cells, gfp_cell cell) {
    gfp_text_add(task, cells->texts, cell.text);
    GFP_APPEND(task, cells, cells->kinds, cell.kind);
    GFP_APPEND(task, cells, cells->numbers, cell.number);
    GFP_APPEND(task, cells, cells->others, cell.other);
}

uint32_t gfp_cells_intern(gfp_task *task, gfp_cells *cells, gfp_dictionary *keys, gfp_cell cell) {
    /* The key of a cell with no text starts with a NUL, which no text has. */
    uint64_t key[] = {(uint64_t)cell.kind << 8,
                      isnan(cell.number) ? 0 : gfp_number_key(cell.number),
                      isnan(cell.other) ? 0 : gfp_number_key(cell.other)};
    uint32_t code =
        gfp_intern(task, keys, cell.text.size ? cell.text : (gfp_span){(char *)key, sizeof key});
    if (code == cells->kinds.size) gfp_cells_add(task, cells, cell);
    return code;
}

gfp_column gfp_with_cells(gfp_column column, const gfp_cells *cells) {
    column.values = gfp_texts_of(cells->texts);
    column.kinds = cells->kinds.at;
    column.numbers = cells->numbers.at;
    column.others = cells->others.at;
    return column;
}

gfp_column gfp_column_of(const gfp_cells *cells, const uint32_t *codes) {
    return gfp_with_cells((gfp_column){.codes = codes}, cells);
}

void gfp_recode(uint32_t *codes, size_t n_rows, const uint32_t *recode) {
    for (size_t row = 0; row < n_rows; row++)
        if (codes[row] != GFP_NONE) codes[row] = recode[codes[row]];
}

bool gfp_is_missing_number(gfp_cell_style style, gfp_cell cell) {
    if (!style.lists_missing || cell.kind != GFP_KIND_NUMBER ||
        (cell.text.size && cell.number != floor(cell.number)))
        return false;
    gfp_digits digits = gfp_format_number(cell.number);
    if (gfp_lookup(style.missing, gfp_span_of(digits.text)) != GFP_NONE) return true;
    return gfp_lookup(style.missing, gfp_span_of(strcat(digits.text, ".0"))) != GFP_NONE;
}

/* As a program prints a number or a percentage: with no mark for thousands. */
static bool is_printed_number(gfp_span text) {
    gfp_take_end(&text, "%");
    return gfp_place_of(text, ",") == text.size && !isnan(gfp_parse_number(text, '.'));
}

static inline gfp_cell read_as_stated(gfp_span text, gfp_cell_style style) {
    gfp_cell cell = gfp_read_cell(text);
    gfp_reading reading = style.reading;
    if (style.has_typed_numbers && is_printed_number(text)) reading = GFP_POINT_MONTH_FIRST;
    if (!reading || gfp_kind_of(cell) != GFP_KIND_NUMBER) return cell;
    cell.number = cell.other = reading == GFP_COMMA_DAY_FIRST ? cell.other : cell.number;
    return isnan(cell.number) ? gfp_text_cell(text) : cell;
}

static inline bool read_tidied(gfp_column *traits, gfp_cell_style style, gfp_span trimmed,
                               gfp_span tidied, gfp_cell *cell) {
    uint32_t blank = gfp_lookup(style.missing, trimmed);
    if (blank == GFP_NONE) {
        *cell = read_as_stated(tidied, style);
        return !gfp_is_missing_number(style, *cell);
    }
    traits->written |= 1u << GFP_MIN(blank, (uint32_t)GFP_LAST_MISSING_BIT);
    traits->lost_na |= !style.lists_missing && gfp_span_equal(trimmed, gfp_span_of("NA"));
    return false;
}

static inline bool read_styled(gfp_column *traits, gfp_cell_style style, gfp_span text,
                               gfp_cell *cell) {
    gfp_span trimmed = gfp_trim(text);
    if (trimmed.size < text.size) traits->written |= GFP_HAD_PADDING;
    cell->text = gfp_tidy_text(trimmed);
    /* A log has a time for each row, and none of the usual missing texts is one. */
    if (trimmed.size >= TIMESTAMP_BYTES && !style.lists_missing &&
        gfp_read_timestamp(trimmed, cell))
        return true;
    return read_tidied(traits, style, trimmed, cell->text, cell);
}

bool gfp_read_styled(gfp_column *traits, gfp_cell_style style, gfp_span text, gfp_cell *cell) {
    return read_styled(traits, style, text, cell);
}

/* Distinct texts may become equal when they are tidied. Few change, and only a text that is as long
 * as one of those can equal it, so the rest need not be compared again. */
typedef struct {
    gfp_dictionary *texts;
    uint32_t *code_after; /* of each of them, once it is in the column */
    uint64_t sizes;       /* a bit for each size, modulo 64 */
} changed_texts;

/* Whether the texts that are long enough to be times all have one size. */
static bool are_of_one_size(const gfp_texts *texts) {
    size_t least = SIZE_MAX, most = 0;
    for (size_t k = 0; k < texts->size; k++) {
        size_t size = gfp_text_at(texts, k).size;
        least = GFP_MIN(least, size < TIMESTAMP_BYTES ? SIZE_MAX : size);
        most = GFP_MAX(most, size);
    }
    return least >= most;
}

static changed_texts find_changed(gfp_task *task, const gfp_texts *texts, bool are_distinct) {
    changed_texts changed = {gfp_dictionary_new(task, task), NULL, 0};
    bool have_one_size = are_of_one_size(texts);
    for (size_t k = 0; k < texts->size; k++) {
        gfp_span text = gfp_text_at(texts, k), trimmed = gfp_trim(text),
                 tidied = gfp_tidy_text(trimmed);
        bool is_same = tidied.bytes == text.bytes && tidied.size == text.size;
        /* Distinct times of one size stay distinct without the zeros at their ends. */
        bool is_apart =
            have_one_size && trimmed.size == text.size && tidied.size >= TIMESTAMP_BYTES;
        gfp_poll(task, 10);
        if (are_distinct && (is_same || is_apart)) continue;
        gfp_intern(task, changed.texts, tidied);
        changed.sizes |= (uint64_t)1 << tidied.size % 64;
    }
    changed.code_after =
        GFP_NEW(task, changed.texts, uint32_t, gfp_dictionary_texts(changed.texts).size);
    return changed;
}

/* Tidying makes no text longer, so the values are written over the texts that they come from. */
gfp_column gfp_column_from_builder(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                   gfp_text_builder *builder, bool are_distinct,
                                   gfp_cell_style style) {
    gfp_texts texts = gfp_texts_of(gfp_give(builder, owner));
    changed_texts changed = find_changed(task, &texts, are_distinct);
    uint8_t *kinds = GFP_RAW(task, builder, uint8_t, texts.size);
    double *numbers = GFP_RAW(task, builder, double, texts.size);
    /* Most columns have no second reading, and then need no memory for it. */
    double *others = numbers;
    uint32_t *recode = GFP_RAW(task, changed.texts, uint32_t, texts.size), n_values = 0;
    gfp_column column = {.codes = codes, .kinds = kinds, .numbers = numbers};
    uint64_t *offsets = builder->offsets.at;
    for (size_t k = 0, start = 0; k < texts.size; k++) {
        gfp_span text = {texts.bytes + start, (size_t)offsets[k + 1] - start - 1};
        start += text.size + 1;
        gfp_cell cell;
        gfp_poll(task, 100);
        recode[k] = GFP_NONE;
        if (!read_styled(&column, style, text, &cell)) continue;
        uint32_t twin = changed.sizes >> cell.text.size % 64 & 1
                            ? gfp_lookup(changed.texts, cell.text)
                            : GFP_NONE;
        if (twin != GFP_NONE && !changed.code_after[twin]) changed.code_after[twin] = n_values + 1;
        recode[k] = twin == GFP_NONE ? n_values : changed.code_after[twin] - 1;
        if (recode[k] != n_values) continue;
        char *to = builder->bytes.at + offsets[n_values];
        if (to != cell.text.bytes) memmove(to, cell.text.bytes, cell.text.size);
        to[cell.text.size] = '\0';
        offsets[n_values + 1] = offsets[n_values] + cell.text.size + 1;
        kinds[n_values] = cell.kind;
        if (others == numbers && memcmp(&cell.number, &cell.other, sizeof cell.other) != 0)
            others = memcpy(GFP_RAW(task, builder, double, texts.size), numbers,
                            n_values * sizeof *others);
        numbers[n_values] = cell.number;
        others[n_values++] = cell.other;
    }
    if (n_values < texts.size) gfp_recode(codes, n_rows, recode);
    gfp_free(changed.texts);
    column.values = (gfp_texts){n_values, offsets, texts.bytes};
    column.others = others;
    column.reading = style.reading;
    column.written |= n_values ? GFP_WAS_NO_FLOAT32 : 0;
    return column;
}

gfp_column gfp_column_from_texts(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                 const gfp_texts *texts, bool are_distinct, gfp_cell_style style) {
    gfp_text_builder *copy = gfp_text_builder_new(task, owner);
    for (size_t k = 0; k < texts->size; k++) gfp_text_add(task, copy, gfp_text_at(texts, k));
    return gfp_column_from_builder(task, owner, codes, n_rows, copy, are_distinct, style);
}

gfp_column gfp_column_from_dictionary(gfp_task *task, uint32_t *codes, size_t n_rows,
                                      gfp_dictionary *texts, gfp_cell_style style) {
    gfp_free(texts->slots);
    texts->slots = NULL;
    return gfp_column_from_builder(task, task, codes, n_rows, texts->texts, true, style);
}

void gfp_escape_nuls(gfp_task *task, gfp_dictionary *strings) {
    gfp_texts texts = gfp_dictionary_texts(strings);
    size_t n_nuls = 0;
    for (size_t at = 0; at < texts.offsets[texts.size]; at++) n_nuls += !texts.bytes[at];
    if (n_nuls == texts.size) return;
    gfp_text_builder *plain = gfp_text_builder_new(task, strings);
    for (size_t k = 0; k < texts.size; gfp_text_end(task, plain), k++)
        for (gfp_span rest = gfp_text_at(&texts, k); rest.size; rest = gfp_span_from(rest, 1))
            gfp_text_push(task, plain, *rest.bytes ? gfp_span_to(rest, 1) : gfp_span_of("\\x00"));
    gfp_free(strings->texts);
    strings->texts = plain;
}

/* Whether the text stands for itself, as 1.10 does beside the category 1.1. A plan that was fitted
 * shows which texts were kept then. */
static bool is_label(const gfp_column *column, const gfp_column_plan *plan, gfp_cell cell) {
    if (!cell.text.size) return false;
    if (column->type == GFP_TYPE_CATEGORY) return true;
    if (gfp_kind_of(cell) != GFP_KIND_NUMBER || cell.number == floor(cell.number)) return false;
    if (column->is_from_frame) return true;
    for (size_t k = 0; k < plan->values.size; k++)
        if (gfp_span_equal(gfp_text_at(&plan->values, k), cell.text)) return true;
    return plan->type == GFP_TYPE_CATEGORY && !plan->values.size;
}

static bool is_same_value(const gfp_column *column, const gfp_column_plan *plan, gfp_cell cell,
                          gfp_cell listed) {
    if (cell.text.size && gfp_span_equal(cell.text, listed.text)) return true;
    if (cell.kind & GFP_MERGED) return false;
    return gfp_kind_of(cell) == gfp_kind_of(listed) &&
           gfp_number_of(cell, column->reading) == gfp_number_of(listed, GFP_ANY_READING) &&
           !is_label(column, plan, cell);
}

gfp_column gfp_column_without(gfp_task *task, void *owner, gfp_column column, size_t n_rows,
                              const gfp_column_plan *plan) {
    const gfp_texts *missing = &plan->missing;
    if (!missing->size) return column;
    bool *is_missing = GFP_NEW(task, task, bool, column.values.size), has_any = false;
    for (size_t k = 0; k < missing->size; k++) {
        gfp_cell listed = gfp_read_cell(gfp_tidy_text(gfp_text_at(missing, k)));
        for (uint32_t value = 0; value < column.values.size; value++) {
            is_missing[value] |= is_same_value(&column, plan, gfp_cell_at(&column, value), listed);
            has_any |= is_missing[value];
        }
        gfp_poll(task, 5 * column.values.size);
    }
    if (has_any) {
        gfp_cells *cells = gfp_cells_new(task, owner, column.values.size);
        int64_t *counts = GFP_NEW(task, cells, int64_t, column.values.size);
        uint32_t *recode = GFP_RAW(task, is_missing, uint32_t, column.values.size);
        for (uint32_t value = 0; value < column.values.size; value++) {
            recode[value] = is_missing[value] ? GFP_NONE : (uint32_t)cells->kinds.size;
            if (is_missing[value]) continue;
            counts[recode[value]] = column.counts[value];
            gfp_cells_add(task, cells, gfp_cell_at(&column, value));
        }
        uint32_t *codes = GFP_RAW(task, cells, uint32_t, n_rows);
        for (size_t row = 0; row < n_rows; row++)
            codes[row] = column.codes[row] == GFP_NONE ? GFP_NONE : recode[column.codes[row]];
        column.codes = codes;
        column = gfp_with_cells(column, cells);
        column.counts = counts;
    }
    gfp_free(is_missing);
    return column;
}

gfp_column gfp_column_year_first(gfp_task *task, void *owner, gfp_column column) {
    gfp_cells *cells = gfp_cells_new(task, owner, column.values.size);
    for (uint32_t value = 0; value < column.values.size; value++) {
        gfp_cell cell = gfp_cell_at(&column, value);
        const char *text = cell.text.bytes;
        if (cell.text.size >= 6 && strspn(text, "0123456789") == 2 && strchr("-/.", text[2])) {
            /* Two digits mean a year from 1969 to 2068, as they do at the end of a date. */
            gfp_digits whole;
            snprintf(whole.text, sizeof whole.text, "%d%s", strncmp(text, "69", 2) < 0 ? 20 : 19,
                     text);
            gfp_cell dated = gfp_read_cell(gfp_span_of(whole.text));
            bool is_date =
                gfp_scale_of(dated.kind) == GFP_TYPE_TIME && cell.text.size + 2 < sizeof whole.text;
            cell = is_date ? (gfp_cell){dated.kind, dated.number, dated.other, cell.text}
                           : gfp_text_cell(cell.text);
        }
        gfp_cells_add(task, cells, cell);
        gfp_poll(task, 100);
    }
    return gfp_with_cells(column, cells);
}

/* Most rows of a column may hold one value. Taking turns among four tallies keeps each addition
 * from waiting for the one before. */
static void count_few(const uint32_t *codes, size_t n_rows, int64_t *counts, size_t n_counts) {
    uint32_t lanes[4][256] = {{0}};
    size_t row = 0;
    for (; row + 4 <= n_rows; row += 4)
        for (size_t lane = 0; lane < 4; lane++) lanes[lane][(uint32_t)(codes[row + lane] + 1)]++;
    for (; row < n_rows; row++) lanes[0][(uint32_t)(codes[row] + 1)]++;
    for (size_t k = 0; k < n_counts; k++)
        counts[k] = (int64_t)lanes[0][k] + lanes[1][k] + lanes[2][k] + lanes[3][k];
}

static void count_two(const uint32_t *codes, size_t n_rows, int64_t *counts) {
    uint32_t zeros = 0, ones = 0;
    for (size_t row = 0; row < n_rows; row++) zeros += codes[row] == 0, ones += codes[row] == 1;
    counts[0] = zeros, counts[1] = ones;
}

void gfp_column_count_values(gfp_task *task, void *owner, gfp_column *column, size_t n_rows,
                             const int64_t *weights) {
    /* Empty cells go to a spare place in front. */
    int64_t *counts = GFP_NEW(task, owner, int64_t, column->values.size + 1);
    if (!weights && column->values.size == 2)
        count_two(column->codes, n_rows, counts + 1);
    else if (!weights && column->values.size < 256)
        count_few(column->codes, n_rows, counts, column->values.size + 1);
    else
        for (size_t row = 0; row < n_rows; row++)
            counts[(uint32_t)(column->codes[row] + 1)] += weights ? weights[row] : 1;
    column->counts = counts + 1;
    gfp_poll(task, 2 * n_rows);
}

unsigned gfp_sample_depth(gfp_cell cell) {
    if (gfp_kind_of(cell) == GFP_KIND_FLAG) return 63;
    uint64_t key = gfp_sample_class(cell) ? gfp_number_key(gfp_number_of(cell, GFP_ANY_READING))
                                          : gfp_text_key(cell.text) + cell.text.size;
    return gfp_lowest_bit(gfp_mix(key) | (uint64_t)1 << 63);
}

uint32_t gfp_zones_of(const gfp_column *column) {
    uint32_t zones = 0;
    for (size_t value = 0; value < column->values.size; value++)
        if (column->kinds[value] == GFP_KIND_ZONED)
            zones |= GFP_HAD_ZONES |
                     (column->numbers[value] != column->others[value] ? GFP_HAD_OFFSETS : 0);
    return zones;
}
