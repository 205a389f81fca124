#include "read/frame.h"

#include "read/arrow.h"
#include "read/description.h"
#include "read/number_codes.h"
#include "table/hints.h"
#include "util/parallel.h"
#include "util/text.h"

typedef struct {
    gfp_data *table;
    const gfp_frame_column *given;
    size_t n_rows;
    gfp_cell_style style;
    const uint32_t *nothing; /* the codes of a column with no cells */
} frame;

/* NumPy's booleans. */
static gfp_column from_flags(gfp_task *task, const uint8_t *bytes, size_t n_rows) {
    uint32_t *restrict codes = GFP_RAW(task, task, uint32_t, n_rows);
    gfp_cells *cells = gfp_cells_new(task, task, 2);
    for (int truth = 0; truth < 2; truth++)
        gfp_cells_add(task, cells, gfp_number_cell(GFP_TYPE_FLAG, truth));
    for (size_t row = 0; row < n_rows; row++) codes[row] = bytes[row] != 0;
    return gfp_column_of(cells, codes);
}

static gfp_column from_numbers(gfp_task *task, const gfp_frame_column *given, size_t n_rows,
                               gfp_cell_style style) {
    uint32_t *codes = GFP_RAW(task, task, uint32_t, n_rows);
    gfp_number_coder *coder = gfp_number_coder_new(task, task);
    gfp_code_numbers(task, coder, given, n_rows, codes);
    gfp_column column = gfp_column_of_numbers(task, coder, codes, n_rows, style);
    gfp_free(coder);
    return column;
}

static gfp_column from_texts(gfp_task *task, const frame *from, const gfp_frame_column *given) {
    uint32_t *codes = GFP_RAW(task, task, uint32_t, from->n_rows);
    if (!given->text_format) {
        const gfp_texts *texts = &given->data.values;
        for (size_t row = 0; row < from->n_rows; row++)
            codes[row] = given->data.codes[row] < texts->size ? given->data.codes[row] : GFP_NONE;
        return gfp_column_from_texts(task, task, codes, from->n_rows, texts, false, from->style);
    }
    gfp_dictionary *strings = gfp_dictionary_new(task, task);
    strings->may_defer = true;
    gfp_code_arrow(task, given, from->n_rows, strings, codes);
    gfp_escape_nuls(task, strings);
    gfp_column column = gfp_column_from_dictionary(task, codes, from->n_rows, strings, from->style);
    gfp_free(strings);
    return column;
}

static bool has_numbers(const gfp_frame_column *given) {
    return !given->data.codes && (given->data.numbers || given->integers || given->bytes);
}

static bool has_texts(const gfp_frame_column *given) {
    return given->data.codes || given->text_format;
}

static void read_column(gfp_task *task, size_t k, void *shared) {
    const frame *from = shared;
    const gfp_frame_column *given = from->given + k;
    gfp_column column = has_texts(given) ? from_texts(task, from, given)
                        : given->bytes && given->data.type == GFP_TYPE_FLAG
                            ? from_flags(task, given->bytes, from->n_rows)
                        : has_numbers(given)
                            ? from_numbers(task, given, from->n_rows, from->style)
                            : gfp_column_of(gfp_cells_new(task, task, 0), from->nothing);
    column.type = given->data.type == GFP_TYPE_CATEGORY ? GFP_TYPE_CATEGORY : GFP_ANY_TYPE;
    column.is_from_frame = true, column.written |= given->written;
    if (!(given->written & GFP_WAS_FLOAT32) && column.values.size)
        column.written |= GFP_WAS_NO_FLOAT32;
    /* While the codes are still in the cache. */
    gfp_column_count_values(task, task, &column, column.values.size ? from->n_rows : 0,
                            from->table->weights);
    from->table->columns[k] = column;
}

/* ---- One-hot frames ------------------------------------------------------------------------- */

static bool pack_flags(const void *user, uint32_t item, uint64_t *bits) {
    const frame *from = user;
    const gfp_frame_column given = from->given[item];
    for (size_t first = 0; first < from->n_rows; first += 64) {
        uint64_t word = 0;
        for (size_t row = first; row < GFP_MIN(first + 64, from->n_rows); row++) {
            double number = gfp_number_at(&given, row);
            if (number != 0 && number != 1) return false;
            word |= (uint64_t)(number == 1) << row % 64;
        }
        bits[first / 64] = word;
    }
    return true;
}

/* A bit per cell, not a code, is what lets a frame of thousands of flags fit in memory. */
static gfp_data *read_onehot(gfp_task *task, const frame *from, const gfp_texts *names,
                             const int64_t *weights) {
    for (size_t k = 0; k < names->size; k++)
        if (!has_numbers(from->given + k) ||
            (from->given[k].data.type && from->given[k].data.type != GFP_TYPE_FLAG))
            return NULL;
    gfp_data *data = gfp_data_begin(task, from->n_rows, weights);
    data->matrix = gfp_give(gfp_matrix_from_columns(task, from->n_rows, (uint32_t)names->size,
                                                    data->weights, pack_flags, from),
                            data);
    if (!data->matrix) return gfp_free(data), NULL;
    data->names = gfp_texts_copy(task, data, names);
    return data;
}

gfp_data *gfp_read_frame(gfp_task *task, const gfp_frame_column *columns, size_t n_columns,
                         size_t n_rows, bool may_be_onehot, const gfp_data_options *options) {
    gfp_text_builder *names = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < n_columns; k++)
        gfp_text_add(task, names, gfp_span_of(columns[k].data.name));
    gfp_texts name_texts = gfp_texts_of(names);
    frame from = {NULL,
                  columns,
                  n_rows,
                  {gfp_missing_texts(task, names, options->missing), GFP_ANY_READING,
                   options->missing != NULL, false},
                  NULL};
    for (size_t k = 0; k < options->schema.n_columns; k++)
        may_be_onehot &= options->schema.columns[k].missing.size == 0;
    gfp_data *baskets =
        may_be_onehot && n_columns ? read_onehot(task, &from, &name_texts, options->weights) : NULL;
    if (baskets) return baskets;
    from.table = gfp_table_begin(task, &name_texts, n_rows, options->weights);
    for (size_t k = 0; k < n_columns && !from.nothing; k++)
        if (!has_texts(columns + k) && !has_numbers(columns + k))
            from.nothing = memset(GFP_RAW(task, from.table, uint32_t, n_rows), 0xFF,
                                  n_rows * sizeof(uint32_t));
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = n_columns, .run = read_column, .shared = &from, .heir = from.table});
    gfp_table_end(task, from.table, &options->schema);
    gfp_hint_at_lost_codes(task, from.table);
    gfp_describe(task, from.table, "table", "", "");
    return from.table;
}

gfp_data *gfp_read_columns(gfp_task *task, const gfp_column_data *columns, size_t n_columns,
                           size_t n_rows, const gfp_data_options *options) {
    gfp_frame_column *wrapped = GFP_ZEROS(task, gfp_frame_column, n_columns);
    for (size_t k = 0; k < n_columns; k++) wrapped[k].data = columns[k];
    return gfp_read_frame(task, wrapped, n_columns, n_rows, false, options);
}
