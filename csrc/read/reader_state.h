/* What a reader knows of its file. The parts that read each format share it. */
#ifndef GFP_READER_STATE_H
#define GFP_READER_STATE_H

#include "read/json_column.h"
#include "read/shape.h"
#include "read/totals.h"
#include "util/text.h"

#define GFP_MAX_COLUMNS 1000000

typedef enum {
    GFP_DELIMITED,
    GFP_ORANGE,
    GFP_ARFF,
    GFP_SPMF,
    GFP_LIBSVM,
    GFP_JSON_LINES,
    GFP_COLUMN_STREAM
} gfp_file_format;

/* What a header says of a column. */
typedef struct {
    gfp_type type;
    gfp_reading reading;
    bool is_ignored;
    bool has_exact_values; /* NA and the like are values */
} gfp_declaration;

struct gfp_reader {
    gfp_read_options options;
    gfp_decoder *decoder;
    gfp_splitter *splitter;
    gfp_dictionary *missing;
    gfp_shape shape;
    gfp_file_format format;
    size_t n_blocks;
    bool has_rows, ended;
    bool is_converted; /* gfp-convert wrote it from typed columns */
    bool is_padded;    /* some cell of the first rows has a space at an end */

    gfp_text_builder *header;             /* tables: a name per column */
    gfp_text_builder *defaults;           /* ARFF: what a sparse row leaves out */
    GFP_VECTOR(gfp_declaration) declared; /* per column, or empty */
    uint32_t weight_column;               /* Orange: GFP_NONE if there is none */
    gfp_span weight;                      /* of the last row; empty for 1 */
    bool starts_with_signs;               /* a first row of + or - is no ruler */
    gfp_oddity short_rows, notes, headers, empty_rows, extra_headers;
    size_t n_comments; /* lines of a long block at the top, which the shape does not count */
    size_t n_rows;     /* in the blocks so far */
    size_t n_rows_above_blank,
        n_rows_above_gap; /* the last blank line, and the last that a row follows */
    gfp_totals *totals;   /* delimited text */
    bool has_told_na;

    gfp_dictionary *item_codes; /* SPMF: the codes that have names */
    gfp_text_builder *item_names;
    bool has_markers, has_utilities, has_timestamps; /* SPMF */
    size_t n_blank_ahead; /* baskets: blank lines that are rows if anything follows them */
    size_t n_empty_baskets;

    gfp_dictionary *keys; /* JSON Lines: the columns so far */
    GFP_VECTOR(gfp_json_kinds) json_kinds;
    size_t n_repeated_keys;

    struct gfp_batch *batch; /* a stream of columns */
    /* A sheet through gfp-convert: a 1 for each column that had numbers with fractions. */
    const char *number_marks;
};

static inline gfp_cell_style gfp_style_of(const gfp_reader *reader) {
    char decimal = reader->format == GFP_ARFF ? '.' : reader->options.decimal;
    gfp_reading reading = decimal == '.' ? GFP_POINT_MONTH_FIRST : GFP_COMMA_DAY_FIRST;
    return (gfp_cell_style){reader->missing, decimal ? reading : GFP_ANY_READING,
                            reader->options.missing != NULL, false};
}

/* The memory for a table's cells: a code, the slack of a growing array, and what mining makes of
 * it. */
static inline size_t gfp_bytes_of_cells(size_t n_rows, size_t width) {
    return n_rows * (width + 2) * 10;
}

/* The memory for a column's distinct texts, and for the cells that they become. */
static inline size_t gfp_bytes_of_values(const gfp_dictionary *texts) {
    return 2 * gfp_dictionary_bytes(texts) + 48 * gfp_dictionary_texts(texts).size;
}

static inline bool gfp_repeats_header(const gfp_reader *reader, const gfp_splitter *record) {
    gfp_texts names = gfp_texts_of(reader->header);
    if (!reader->shape.has_header || reader->format == GFP_ARFF || reader->is_converted ||
        names.size < 2 || record->cells.size != names.size)
        return false;
    for (size_t k = 0; k < names.size; k++)
        if (!gfp_span_equal(record->cells.at[k], gfp_text_at(&names, k))) return false;
    return true;
}

#endif
