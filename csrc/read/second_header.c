#include "read/second_header.h"

#include "table/coding.h"
#include "util/text.h"

#define MIN_TYPED_ROWS 4
#define MIN_CATEGORY_ROWS 20

/* What the rows below a cell are like. */
typedef struct {
    size_t n_rows, n_values, n_quantities, n_distinct;
    bool has_cell;
} rows_below;

static rows_below look_below(const gfp_sample *sample, size_t record, uint32_t column,
                             uint32_t *last_column) {
    rows_below rows = {0};
    uint32_t own = gfp_sample_value(sample, record, column);
    size_t n_copies = 0;
    for (size_t later = record + 1; later < sample->records.size; later++) {
        uint32_t code = gfp_sample_value(sample, later, column);
        bool may_be_header = later < record + GFP_MAX_EXTRA_HEADERS;
        if (code != GFP_NONE && code == own) n_copies++;
        if (may_be_header && (code == GFP_NONE || !sample->is_quantity[code])) continue;
        rows.n_rows += gfp_sample_width(sample, later) > 1;
        if (code == GFP_NONE) continue;
        rows.n_values++;
        rows.n_quantities += sample->is_quantity[code];
        rows.n_distinct += last_column[code] != column + 1;
        last_column[code] = column + 1;
    }
    rows.has_cell = n_copies > 0;
    return rows;
}

static gfp_span cell_at(const gfp_sample *sample, size_t record, uint32_t column) {
    uint32_t code = gfp_sample_value(sample, record, column);
    return code == GFP_NONE ? gfp_span_of("") : gfp_text_at(&sample->texts, code);
}

static bool has_unit_sign(gfp_span text) {
    return gfp_place_of_any(text, "[(%/^") < text.size || gfp_place_of(text, "°") < text.size;
}

/* Such a line has no number, and its texts do not fit the rows below it. */
static bool describes_columns(gfp_task *task, const gfp_sample *sample, const gfp_schema *schema,
                              size_t header, size_t record) {
    uint32_t width = gfp_sample_width(sample, header);
    if (record >= sample->records.size || gfp_sample_width(sample, record) < 2) return false;
    for (uint32_t column = 0; column < gfp_sample_width(sample, record); column++) {
        uint32_t code = gfp_sample_value(sample, record, column);
        /* 1 is the unit of a pure number, and the end of a scale in a survey. */
        bool may_be_label = gfp_is_one_of(cell_at(sample, record, column), "1") ||
                            !cell_at(sample, header, column).size;
        if (code != GFP_NONE && sample->is_quantity[code] && !may_be_label) return false;
    }
    uint32_t *last_column = GFP_ZEROS(task, uint32_t, sample->texts.size);
    size_t n_above_numbers = 0, n_new_categories = 0, n_gaps = 0, n_free = 0, n_fitting = 0;
    bool is_worded = false, is_sure = record > header + 1, fills_in_names = false;
    for (uint32_t column = 0; column < width; column++) {
        gfp_span cell = cell_at(sample, record, column), name = cell_at(sample, header, column);
        if (gfp_is_stated_category(schema, name)) continue;
        rows_below rows = look_below(sample, record, column, last_column);
        gfp_poll(task, 5 * sample->records.size);
        bool is_typed = rows.n_values && 10 * rows.n_quantities >= 9 * rows.n_values;
        /* Each option of a multiple choice has a column, whose only value is its label. */
        bool is_option = rows.n_distinct == 1 && rows.n_values < rows.n_rows;
        fills_in_names |= (cell.size && !name.size && column) ||
                          gfp_is_one_of(cell, "response|open-ended response");
        if (!cell.size) {
            n_gaps += is_typed && rows.n_values >= MIN_TYPED_ROWS && rows.n_values == rows.n_rows;
        } else if (rows.has_cell || sample->is_quantity[gfp_sample_value(sample, record, column)]) {
            n_fitting += !is_option && name.size;
        } else if (is_typed) {
            n_above_numbers++;
            is_sure |= rows.n_values >= MIN_TYPED_ROWS;
            is_worded |= has_unit_sign(cell) || gfp_place_of_any(cell, " ?") < cell.size;
        } else if (rows.n_values >= MIN_CATEGORY_ROWS && 5 * rows.n_distinct <= rows.n_values) {
            n_new_categories++;
        } else {
            n_free++;
        }
    }
    /* Below a question come its options, and nothing below the respondent's number and times. */
    if (fills_in_names && n_gaps >= 2) return true;
    if (n_fitting) return n_above_numbers + is_worded > 2 * n_fitting;
    if (n_above_numbers == 1 && !is_sure) return false;
    /* "Ann,absent" above names and marks is a row. */
    if (n_above_numbers) return n_above_numbers + n_new_categories > 1 || !n_free || is_worded;
    return n_new_categories + GFP_MIN(n_gaps, n_new_categories) >= 2;
}

/* Web analytics put their total first. It has gaps where the next row has none. */
static bool is_total(gfp_task *task, const gfp_sample *sample, const gfp_schema *schema,
                     const gfp_totals *totals, size_t header, size_t record) {
    bool has_gap = false;
    if (record + MIN_TYPED_ROWS >= sample->records.size) return false;
    for (uint32_t k = 0; k < gfp_sample_width(sample, record + 1); k++)
        has_gap |= !cell_at(sample, record, k).size && cell_at(sample, record + 1, k).size;
    uint32_t column = 0;
    while (column < gfp_sample_width(sample, record) && !cell_at(sample, record, column).size)
        column++;
    return has_gap && gfp_is_total_word(totals, cell_at(sample, record, column)) &&
           !gfp_is_stated_category(schema, cell_at(sample, header, column)) &&
           !look_below(sample, record, column, GFP_ZEROS(task, uint32_t, sample->texts.size))
                .has_cell;
}

static bool is_placeholder(gfp_span name) {
    gfp_span stem = name;
    while (stem.size && gfp_is_digit(stem.bytes[stem.size - 1])) stem.size--;
    if (stem.size == name.size) return name.size <= 1;
    while (gfp_take_end(&stem, "_") || gfp_take_end(&stem, " ") || gfp_take_end(&stem, "."))
        continue;
    return gfp_is_one_of(stem, "|x|y|v|c|_c|f|a|var|variable|col|column|field|feature|att|attr|"
                               "attribute|unnamed:|spalte|colonne|columna|colonna|coluna|kolom|"
                               "столбец|列");
}

/* The first line says nothing or is a comment, and the next gives each column a name, not a unit.
 */
static bool has_names_below(gfp_task *task, const gfp_sample *sample, size_t header) {
    uint32_t width = gfp_sample_width(sample, header);
    bool *is_taken = GFP_ZEROS(task, bool, sample->texts.size);
    size_t n_placeholders = 0, n_names = 0, n_units = 0;
    for (uint32_t column = 0; column < width; column++) {
        uint32_t code = gfp_sample_value(sample, header + 1, column);
        gfp_span below = cell_at(sample, header + 1, column);
        n_placeholders += is_placeholder(cell_at(sample, header, column));
        if (code == GFP_NONE || is_taken[code]) continue;
        is_taken[code] = true;
        n_names++;
        n_units += below.size <= 2 || (below.size <= 8 && has_unit_sign(below));
    }
    bool is_comment = gfp_starts_with(cell_at(sample, header, 0), "# ");
    return (is_comment || 3 * n_placeholders >= 2 * width) && n_names + (width > 3) >= width &&
           2 * n_units <= width;
}

void gfp_find_second_header(gfp_task *task, const gfp_sample *sample, const gfp_schema *schema,
                            const gfp_totals *totals, bool is_placed, gfp_shape *shape) {
    if (!shape->is_table || !shape->has_header || shape->has_row_names) return;
    gfp_mark mark = gfp_arena_mark(task);
    size_t header = shape->n_notes, n_extra = 0;
    while (n_extra < GFP_MAX_EXTRA_HEADERS &&
           describes_columns(task, sample, schema, header, header + 1 + n_extra))
        n_extra++;
    shape->has_placeholders = n_extra && !is_placed && has_names_below(task, sample, header);
    n_extra += is_total(task, sample, schema, totals, header, header + 1 + n_extra);
    shape->n_notes += shape->has_placeholders;
    shape->n_extra_headers = n_extra - shape->has_placeholders;
    gfp_arena_rewind(task, mark);
}
