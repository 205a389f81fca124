#include "read/table_rows.h"

#include <math.h>

#include "read/ahead.h"
#include "read/arff.h"
#include "util/parallel.h"
#include "util/text.h"

#define FIRST_CAPACITY 16
/* Small tables do not pay for threads, and most values of a large one are known by this row. */
#ifdef GFP_CHECKED
#define SOLO_ROWS 2
#else
#define SOLO_ROWS 2048
#endif

typedef struct {
    gfp_reader *reader;
    gfp_text_coder **coders; /* per column, as is the next */
    uint32_t **codes;
    GFP_VECTOR(int64_t) weights; /* up to the last row that has one */
    uint32_t *slab;              /* if set, all the columns are in this one block */
    size_t n_rows, capacity;
    gfp_data *table;
} growing_table;

/* What databases and Markdown draw below a header. A dash alone may be a value. */
static bool is_ruler(const gfp_reader *reader) {
    const gfp_splitter *record = reader->splitter;
    gfp_texts names = gfp_texts_of(reader->header);
    if (reader->has_rows || !reader->shape.has_header || reader->starts_with_signs) return false;
    bool is_long = false, fits_names = true;
    for (size_t k = 0; k < gfp_filled_width(record); k++) {
        gfp_span cell = record->cells.at[k];
        for (size_t at = 0; at < cell.size; at++)
            if (!strchr("-+=:", cell.bytes[at])) return false;
        is_long |= cell.size >= 3;
        fits_names &= cell.size == gfp_text_at(&names, k).size;
    }
    return is_long || fits_names;
}

/* In two columns a lone cell may be a short row, unless it reads like "(3 rows)". */
static bool is_note(const gfp_reader *reader) {
    const gfp_splitter *record = reader->splitter;
    if (record->cells.size > 1 || reader->shape.width < 2) return is_ruler(reader);
    gfp_span rest = record->cells.at[0];
    size_t end = rest.size && rest.bytes[0] == '(';
    while (end && end < rest.size && gfp_is_digit(rest.bytes[end])) end++;
    return reader->shape.width > 2 || is_ruler(reader) ||
           (end > 1 && gfp_starts_folded(gfp_span_from(rest, end), " row"));
}

static bool is_row(gfp_task *task, gfp_reader *reader) {
    const gfp_splitter *record = reader->splitter;
    size_t width = reader->shape.width, filled = gfp_filled_width(record);
    if (filled == 0 && reader->format != GFP_ARFF) {
        if (reader->options.keeps_empty_rows && (record->cells.size > 1 || width == 1)) return true;
        if (record->cells.size > 1) gfp_note_line(&reader->empty_rows, record->line);
        return false;
    }
    if (filled > width)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s has %zu cells, but the table has %zu columns: quote cells "
                 "that hold the separator, or set {sep} or {layout=baskets}.",
                 record->line, reader->decoder->name, filled, width);
    gfp_oddity *skipped = reader->format != GFP_ARFF && is_note(reader) ? &reader->notes
                          : gfp_repeats_header(reader, record)          ? &reader->headers
                                                                        : NULL;
    if (skipped || record->cells.size < width)
        gfp_note_line(skipped ? skipped : &reader->short_rows, record->line);
    reader->has_rows |= !skipped;
    return !skipped;
}

static bool next_record(gfp_task *task, gfp_reader *reader) {
    return reader->format == GFP_ARFF ? gfp_next_arff_row(task, reader)
                                      : gfp_next_record(task, reader->splitter, reader->decoder);
}

static void weigh_up_to(gfp_task *task, growing_table *rows, size_t n_rows) {
    while (rows->weights.size < n_rows) GFP_APPEND(task, rows, rows->weights, 1);
}

static void add_weight(gfp_task *task, growing_table *rows, gfp_span text) {
    double weight = gfp_parse_number(text, '.');
    if (!(weight >= 0 && weight < 0x1p53 && weight == floor(weight)))
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s has the weight '%.*s', but weights must be whole numbers, as "
                 "counts are exact: scale and round them.",
                 rows->reader->splitter->line, rows->reader->decoder->name, GFP_QUOTE(text));
    weigh_up_to(task, rows, rows->n_rows);
    GFP_APPEND(task, rows, rows->weights, (int64_t)weight);
}

static void make_room(gfp_task *task, growing_table *rows, size_t n_more) {
    if (rows->n_rows + n_more <= rows->capacity) return;
    size_t capacity = 0, needed = GFP_MAX(rows->n_rows + n_more, FIRST_CAPACITY);
    for (size_t k = 0; k < rows->reader->shape.width; k++) {
        if (rows->slab)
            rows->codes[k] = gfp_copy(task, rows, rows->codes[k], rows->n_rows, sizeof(uint32_t));
        capacity = rows->capacity;
        rows->codes[k] = gfp_grow(task, rows, rows->codes[k], &capacity, needed, sizeof(uint32_t));
    }
    gfp_free(rows->slab);
    rows->slab = NULL, rows->capacity = capacity;
}

/* It is the first to touch a column's pages, which takes long enough to share. */
static void move_to_slab(gfp_task *task, size_t k, void *shared) {
    const growing_table *rows = shared;
    memcpy(rows->slab + k * rows->capacity, rows->codes[k], rows->n_rows * sizeof *rows->slab);
    gfp_poll(task, 20 * rows->n_rows);
}

/* One block can have huge pages, where each column alone would be too small for them. */
static void make_slab(gfp_task *task, growing_table *rows, size_t n_more) {
    size_t width = rows->reader->shape.width,
           capacity = (rows->n_rows + n_more + 1023) / 1024 * 1024 + 16;
    if (capacity <= rows->capacity) return;
    rows->slab = gfp_alloc(task, rows, capacity, width * sizeof(uint32_t), false);
    rows->capacity = capacity;
    gfp_parallel(task, (gfp_loop){.n_jobs = width, .run = move_to_slab, .shared = rows});
    for (size_t k = 0; k < width; k++) {
        gfp_free(rows->codes[k]);
        rows->codes[k] = rows->slab + k * capacity;
    }
}

/* A little more than the rest of the source holds, if it is like the rows so far. */
static size_t rows_expected(const growing_table *rows) {
    const gfp_decoder *decoder = rows->reader->decoder;
    double most = (double)decoder->source->size / 2 / (double)rows->reader->shape.width;
    return (size_t)fmax(fmin(1.1 * (double)rows->n_rows * gfp_decoder_ratio_left(decoder), most),
                        0);
}

static void add_record(gfp_task *task, growing_table *rows) {
    gfp_reader *reader = rows->reader;
    if (!is_row(task, reader)) {
        size_t row = reader->n_rows + rows->n_rows;
        if (!gfp_filled_width(reader->splitter)) reader->n_rows_above_blank = row;
        return;
    }
    reader->n_rows_above_gap = reader->n_rows_above_blank;
    make_room(task, rows, 1);
    const gfp_splitter *record = rows->reader->splitter;
    uint32_t weighing = rows->reader->weight_column;
    gfp_span weight =
        weighing < record->cells.size ? record->cells.at[weighing] : rows->reader->weight;
    if (weight.size) add_weight(task, rows, weight);
    size_t width = rows->reader->shape.width, n_cells = GFP_MIN(record->cells.size, width),
           row = rows->n_rows++;
    for (size_t k = 0; k < n_cells; k++)
        rows->codes[k][row] = gfp_intern(task, rows->coders[k]->texts, record->cells.at[k]);
    for (size_t k = n_cells; k < width; k++) rows->codes[k][row] = GFP_NONE;
}

static void add_window(gfp_task *task, growing_table *rows, gfp_lookahead *ahead) {
    gfp_decoder *decoder = rows->reader->decoder;
    gfp_splitter *splitter = rows->reader->splitter;
    gfp_look_ahead(task, ahead);

    for (size_t number = 0, first = 0, n_rows = 0; number < ahead->size; number++) {
        gfp_stretch *stretch = ahead->at[number];
        bool is_taken = decoder->at == stretch->start;
        if (is_taken && stretch->n_rows)
            rows->reader->n_rows_above_gap = rows->reader->n_rows_above_blank;
        if (is_taken)
            n_rows += stretch->n_rows, splitter->next_line += stretch->n_lines,
                decoder->at = stretch->end;
        if (is_taken && decoder->at >= stretch->limit && number + 1 < ahead->size) continue;
        make_room(task, rows, n_rows);
        gfp_take_stretches(task, ahead, first, number + is_taken, rows->codes, rows->n_rows);
        rows->n_rows += n_rows;
        first = number + 1, n_rows = 0;
        while (decoder->at < stretch->limit) {
            if (gfp_split_record(task, splitter, decoder, &decoder->at) != GFP_SPLIT_DONE) return;
            add_record(task, rows);
        }
    }
}

static size_t bytes_of(const growing_table *rows, size_t width) {
    size_t bytes = gfp_bytes_of_cells(rows->n_rows, width);
    for (size_t k = 0; k < width; k++)
        bytes += gfp_bytes_of_values(rows->coders[k]->texts) + gfp_cache_bytes(rows->coders[k]);
    return bytes;
}

static size_t n_texts(size_t k, const void *rows) {
    return gfp_dictionary_texts(((const growing_table *)rows)->coders[k]->texts).size;
}

static void finish_column(gfp_task *task, size_t k, void *shared) {
    const growing_table *rows = shared;
    const gfp_reader *reader = rows->reader;
    gfp_declaration declared =
        k < reader->declared.size ? reader->declared.at[k] : (gfp_declaration){0};
    bool is_exact = declared.has_exact_values && !reader->options.missing;
    gfp_cell_style style = gfp_style_of(reader);
    if (is_exact) style.missing = gfp_missing_texts(task, task, &(gfp_texts){0});
    const char *marks = reader->number_marks;
    style.has_typed_numbers = marks && strlen(marks) > k && marks[k] == '1';
    rows->table->columns[k] = gfp_column_from_dictionary(task, rows->codes[k], rows->n_rows,
                                                         rows->coders[k]->texts, style);
    gfp_column_count_values(task, task, rows->table->columns + k, rows->n_rows,
                            rows->table->weights);

    rows->table->columns[k].has_semicolons = reader->splitter->separator == ';';
    rows->table->columns[k].is_from_frame = reader->is_converted;
    if (reader->is_padded) rows->table->columns[k].written |= GFP_HAD_PADDING;
}

/* What the header declares, for each column on which the user is silent. */
static gfp_schema schema_for(gfp_task *task, const gfp_reader *reader, const gfp_data *table) {
    gfp_schema schema = reader->options.schema;
    if (!reader->shape.width || reader->options.item) return (gfp_schema){0};
    gfp_column_plan *plans =
        GFP_PUSH(task, gfp_column_plan, reader->declared.size + schema.n_columns);
    gfp_listing left_out = {0};
    size_t n = 0;
    for (size_t k = 0; k < reader->declared.size; k++) {
        gfp_span name = gfp_text_at(&table->column_names, k);
        gfp_declaration declared = reader->declared.at[k];
        for (size_t plan = 0; plan < schema.n_columns; plan++)
            if ((schema.columns[plan].type || schema.columns[plan].role) &&
                gfp_equal_folded(name, gfp_span_of(schema.columns[plan].name)))
                declared = (gfp_declaration){0};
        if (schema.layout == GFP_ONEHOT) declared.type = GFP_ANY_TYPE;
        if (declared.is_ignored) gfp_listing_add(&left_out, name);
        if (declared.is_ignored || declared.type)
            plans[n++] = (gfp_column_plan){.name = name.bytes,
                                           .role = declared.is_ignored ? GFP_IGNORED : GFP_GUESSED,
                                           .type = declared.type,
                                           .reading = declared.reading};
    }
    if (left_out.n_shown && !reader->n_blocks)
        gfp_note(task,
                 "Left out, as the header marks them meta, ignore or weight: %s. To keep one, give "
                 "its type in {types}.",
                 gfp_listing_end(&left_out));
    for (size_t plan = 0; plan < schema.n_columns; plan++) plans[n++] = schema.columns[plan];
    return (gfp_schema){schema.layout, schema.bins, n, plans};
}

static bool is_near_end(gfp_task *task, gfp_reader *reader) {
    gfp_decoder_fill(task, reader->decoder, GFP_FOOTER_BYTES);
    return reader->totals && reader->decoder->end - reader->decoder->at < GFP_FOOTER_BYTES;
}

gfp_data *gfp_read_table(gfp_task *task, gfp_reader *reader, size_t memory) {
    size_t width = reader->shape.width;
    growing_table *rows = GFP_NEW(task, task, growing_table, 1);
    *rows = (growing_table){.reader = reader,
                            .coders = GFP_NEW(task, rows, gfp_text_coder *, width),
                            .codes = GFP_NEW(task, rows, uint32_t *, width)};
    for (size_t k = 0; k < width; k++) {
        rows->coders[k] = gfp_text_coder_new(task, rows);
        rows->codes[k] = GFP_RAW(task, rows, uint32_t, 0);
    }
    gfp_lookahead *ahead = NULL;
    while (!(reader->ended = !next_record(task, reader))) {
        add_record(task, rows);
        if (!ahead && !rows->slab && rows->n_rows == SOLO_ROWS) {
            ahead = gfp_lookahead_new(task, rows, reader, rows->coders, memory);
            make_slab(
                task, rows,
                memory ? GFP_MIN(rows_expected(rows), memory / gfp_bytes_of_cells(1, width) * 3 / 2)
                       : rows_expected(rows));
        }
        if (ahead) add_window(task, rows, ahead);
        if (memory && rows->n_rows && (ahead || rows->n_rows % 64 == 0) &&
            bytes_of(rows, width) > memory && !is_near_end(task, reader))
            break;
    }
    gfp_free(ahead);
    gfp_texts names = gfp_texts_of(reader->header);
    if (rows->weights.size) weigh_up_to(task, rows, rows->n_rows);
    gfp_data *table = rows->table = gfp_table_begin(task, &names, rows->n_rows, rows->weights.at);
    gfp_give(rows->slab, table);
    for (size_t k = 0; !rows->slab && k < width; k++) gfp_give(rows->codes[k], table);
    gfp_parallel(task, (gfp_loop){.n_jobs = width,
                                  .run = finish_column,
                                  .shared = rows,
                                  .heir = table,
                                  .size_of = n_texts});
    gfp_free(rows);
    reader->n_rows += table->n_rows;
    if (reader->totals) gfp_totals_add(task, reader->totals, table);
    if (reader->totals && reader->ended)
        gfp_drop_footer(task, reader->totals, table, &reader->options.schema,
                        reader->n_rows_above_gap ? reader->n_rows - reader->n_rows_above_gap : 0,
                        reader->decoder->name);
    gfp_schema schema = schema_for(task, reader, table);
    gfp_table_end(task, table, &schema);
    return table;
}
