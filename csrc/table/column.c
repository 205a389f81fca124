#include "table/column.h"

#include <math.h>

#include "util/sort.h"
#include "util/text.h"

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

gfp_column gfp_column_of(const gfp_cells *cells, const uint32_t *codes) {
    return (gfp_column){.codes = codes,
                        .values = gfp_texts_of(cells->texts),
                        .kinds = cells->kinds.at,
                        .numbers = cells->numbers.at,
                        .others = cells->others.at};
}

bool gfp_is_missing_number(gfp_cell_style style, gfp_cell cell) {
    if (!style.lists_missing || cell.kind != GFP_KIND_NUMBER ||
        (cell.text.size && cell.number != floor(cell.number)))
        return false;
    gfp_digits digits = gfp_format_number(cell.number);
    if (gfp_lookup(style.missing, gfp_span_of(digits.text)) != GFP_NONE) return true;
    return gfp_lookup(style.missing, gfp_span_of(strcat(digits.text, ".0"))) != GFP_NONE;
}

static gfp_cell read_as_stated(gfp_span text, gfp_reading reading) {
    gfp_cell cell = gfp_read_cell(text);
    if (!reading || gfp_kind_of(cell) != GFP_KIND_NUMBER) return cell;
    cell.number = cell.other = reading == GFP_COMMA_DAY_FIRST ? cell.other : cell.number;
    return isnan(cell.number) ? gfp_text_cell(text) : cell;
}

static inline bool read_tidied(gfp_column *traits, gfp_cell_style style, gfp_span trimmed,
                               gfp_span tidied, gfp_cell *cell) {
    uint32_t blank = gfp_lookup(style.missing, trimmed);
    if (blank == GFP_NONE) {
        *cell = read_as_stated(tidied, style.reading);
        return !gfp_is_missing_number(style, *cell);
    }
    traits->written |= 1u << GFP_MIN(blank, (uint32_t)GFP_LAST_MISSING_BIT);
    traits->lost_na |= !style.lists_missing && gfp_span_equal(trimmed, gfp_span_of("NA"));
    return false;
}

bool gfp_read_styled(gfp_column *traits, gfp_cell_style style, gfp_span text, gfp_cell *cell) {
    gfp_span trimmed = gfp_trim(text);
    if (trimmed.size < text.size) traits->written |= GFP_HAD_PADDING;
    return read_tidied(traits, style, trimmed, gfp_tidy_text(trimmed), cell);
}

gfp_column gfp_column_from_texts(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                 const gfp_texts *texts, bool are_distinct, gfp_cell_style style) {
    gfp_mark mark = gfp_arena_mark(task);
    for (size_t k = 0; are_distinct && k < texts->size; k++)
        are_distinct = gfp_span_equal(gfp_tidy_text(gfp_text_at(texts, k)), gfp_text_at(texts, k));
    gfp_dictionary *seen = are_distinct ? NULL : gfp_dictionary_new(task, task);
    gfp_column traits = {0};
    gfp_cells *cells = gfp_cells_new(task, owner, texts->size);
    uint32_t *recode = GFP_PUSH(task, uint32_t, texts->size);
    for (size_t k = 0; k < texts->size; k++) {
        gfp_span text = gfp_text_at(texts, k);
        gfp_cell cell;
        bool is_present = seen ? gfp_read_styled(&traits, style, text, &cell)
                               : read_tidied(&traits, style, text, text, &cell);
        recode[k] = !is_present ? GFP_NONE
                    : seen      ? gfp_intern(task, seen, cell.text)
                                : (uint32_t)cells->kinds.size;
        if (recode[k] == cells->kinds.size) gfp_cells_add(task, cells, cell);
        gfp_poll(task, 100);
    }
    for (size_t row = 0; cells->kinds.size < texts->size && row < n_rows; row++)
        if (codes[row] != GFP_NONE) codes[row] = recode[codes[row]];
    gfp_free(seen);
    gfp_arena_rewind(task, mark);
    gfp_column column = gfp_column_of(cells, codes);
    column.reading = style.reading;
    column.lost_na = traits.lost_na;
    column.written = traits.written;
    return column;
}

static bool is_same_value(const gfp_column *column, gfp_cell cell, gfp_cell listed) {
    if (cell.text.size && gfp_span_equal(cell.text, listed.text)) return true;
    if (cell.kind & GFP_MERGED || (cell.text.size && column->type == GFP_TYPE_CATEGORY))
        return false;
    return gfp_kind_of(cell) == gfp_kind_of(listed) &&
           gfp_number_of(cell, column->reading) == gfp_number_of(listed, GFP_ANY_READING);
}

gfp_column gfp_column_without(gfp_task *task, void *owner, gfp_column column, size_t n_rows,
                              const gfp_texts *missing) {
    if (!missing->size) return column;
    bool *is_missing = GFP_NEW(task, task, bool, column.values.size), has_any = false;
    for (size_t k = 0; k < missing->size; k++) {
        gfp_cell listed = gfp_read_cell(gfp_tidy_text(gfp_text_at(missing, k)));
        for (uint32_t value = 0; value < column.values.size; value++) {
            is_missing[value] |= is_same_value(&column, gfp_cell_at(&column, value), listed);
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
        column.values = gfp_texts_of(cells->texts);
        column.kinds = cells->kinds.at;
        column.numbers = cells->numbers.at;
        column.others = cells->others.at;
        column.counts = counts;
    }
    gfp_free(is_missing);
    return column;
}

/* Most rows of a column may hold one value. Taking turns among four tallies keeps each addition
 * from waiting for the one before. */
static void tally_few(const uint32_t *codes, size_t n_rows, int64_t *counts, size_t n_counts) {
    uint32_t lanes[4][256] = {{0}};
    size_t row = 0;
    for (; row + 4 <= n_rows; row += 4)
        for (size_t lane = 0; lane < 4; lane++) lanes[lane][(uint32_t)(codes[row + lane] + 1)]++;
    for (; row < n_rows; row++) lanes[0][(uint32_t)(codes[row] + 1)]++;
    for (size_t k = 0; k < n_counts; k++)
        counts[k] = (int64_t)lanes[0][k] + lanes[1][k] + lanes[2][k] + lanes[3][k];
}

static void tally_two(const uint32_t *codes, size_t n_rows, int64_t *counts) {
    uint32_t zeros = 0, ones = 0;
    for (size_t row = 0; row < n_rows; row++) zeros += codes[row] == 0, ones += codes[row] == 1;
    counts[0] = zeros, counts[1] = ones;
}

void gfp_column_tally(gfp_task *task, void *owner, gfp_column *column, size_t n_rows,
                      const int64_t *weights) {
    /* Empty cells go to a spare place in front. */
    int64_t *counts = GFP_NEW(task, owner, int64_t, column->values.size + 1);
    if (!weights && column->values.size == 2)
        tally_two(column->codes, n_rows, counts + 1);
    else if (!weights && column->values.size < 256)
        tally_few(column->codes, n_rows, counts, column->values.size + 1);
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
