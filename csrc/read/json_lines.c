/* A window is cut at line ends into stretches, which are parsed side by side into the places of
 * their values, with the codes of those that are known. Then the columns add the rest side by side,
 * each in the order of the rows. So the table is the same for any number of threads. */
#include "read/json_lines.h"

#include "read/basket_rows.h"
#include "read/json_column.h"
#include "read/json_rows.h"
#include "table/coding.h"
#include "util/parallel.h"

#ifdef GFP_CHECKED
#define STRETCH_BYTES 64
#else
#define STRETCH_BYTES (64 * 1024)
#endif
#define STRETCHES_PER_WORKER 16
#define MAX_STRETCHES 256
/* More decimals than this in the strings of a column are unlikely to be versions. */
#define MANY_DECIMALS 30
/* Beyond this many cells, a table must have a value in at least one cell of so many. */
#define MANY_CELLS ((size_t)1 << 28)
#define CELLS_PER_VALUE 32
/* A byte of the window is held twice, and a short value has a place that is longer than itself. */
#define MEMORY_PER_BYTE 10

typedef struct {
    const gfp_stretch *from;
    const gfp_key_values *values;
} part;

/* A block that owns its parts. */
typedef struct {
    gfp_text_coder *coder;
    GFP_VECTOR(uint32_t) codes;
    GFP_VECTOR(part) parts; /* of this window */
    size_t n_repeats;       /* rows that have the key twice */
} growing_column;

typedef struct {
    gfp_reader *reader;
    size_t n_rows, n_values, window_bytes, n_stretches;
    gfp_stretch **stretches;
    GFP_VECTOR(growing_column *) columns;
    gfp_data *table;
} growing_table;

/* ---- Windows -------------------------------------------------------------------------------- */

/* The end of the window's last whole line, after making sure that there is one. */
static const char *fill_window(gfp_task *task, const growing_table *rows) {
    gfp_decoder *decoder = rows->reader->decoder;
    for (size_t size = rows->window_bytes;; size = 2 * (size_t)(decoder->end - decoder->at)) {
        gfp_decoder_fill(task, decoder, GFP_MIN(size, GFP_MAX_LINE_BYTES) + 4);
        const char *end = decoder->at + GFP_MIN(size, (size_t)(decoder->end - decoder->at));
        size_t first_line = strcspn(decoder->at, "\r\n");
        if (first_line > GFP_MAX_LINE_BYTES)
            gfp_fail(task, GFP_BAD_INPUT,
                     "Line %zu of %.200s is longer than the limit of 64 MB: give each record a "
                     "line of its own.",
                     rows->reader->splitter->next_line, decoder->name);
        /* A line end has up to three bytes. */
        if (!decoder->ended && decoder->at + first_line + 3 > decoder->end) continue;
        if (decoder->ended && end == decoder->end) return end;
        end = GFP_MIN(end, decoder->end - 3);
        while (end > decoder->at && end[-1] != '\n' && (end[-1] != '\r' || gfp_is_line_end(*end)))
            end--;
        return end > decoder->at ? end : gfp_skip_newline(decoder->at + first_line);
    }
}

/* The first job of a loop runs on the calling thread, as a source's callback must. */
static void parse_job(gfp_task *task, size_t job, void *shared) {
    const growing_table *rows = shared;
    if (job == 0)
        gfp_decoder_read_ahead(task, rows->reader->decoder, rows->window_bytes);
    else
        gfp_parse_stretch(task, rows->stretches[job - 1], rows->reader->shape.is_table);
}

static void add_columns(gfp_task *task, growing_table *rows) {
    while (rows->columns.size < gfp_dictionary_texts(rows->reader->keys).size) {
        growing_column *column = GFP_NEW(task, rows, growing_column, 1);
        column->coder = gfp_text_coder_new(task, column);
        GFP_RESERVE(task, column, column->codes, 0);
        GFP_APPEND(task, rows, rows->columns, column);
    }
}

static void take_stretch(gfp_task *task, growing_table *rows, gfp_stretch *from) {
    gfp_reader *reader = rows->reader;
    reader->splitter->next_line += from->n_lines;
    if (from->json.fault)
        gfp_fail(
            task, GFP_BAD_INPUT,
            "Line %zu of %.200s cannot be read as JSON: at byte %zu, %s. Mend it, or set {sep} "
            "to read the file as text.",
            reader->splitter->next_line, reader->decoder->name,
            (size_t)(from->json.at - from->line) + 1, from->json.fault);
    from->first_row = rows->n_rows;
    rows->n_rows += from->n_rows;
    gfp_texts keys = gfp_dictionary_texts(from->keys);
    for (size_t key = 0; key < from->fields.size; key++) {
        gfp_key_values *values = from->fields.at + key;
        if (!values->places.size) continue;
        if (values->column == GFP_NONE)
            values->column =
                gfp_intern(task, reader->keys, gfp_json_column_name(gfp_text_at(&keys, key)));
        add_columns(task, rows);
        growing_column *column = rows->columns.at[values->column];
        values->coder = column->coder;
        GFP_APPEND(task, column, column->parts, (part){from, values});
        rows->n_values += values->places.size;
    }
    size_t width = rows->columns.size;
    if (width > GFP_MAX_COLUMNS ||
        (width && rows->n_rows > GFP_MAX(MANY_CELLS, CELLS_PER_VALUE * rows->n_values) / width))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The first %zu lines of %.200s have %zu different keys, which is too many for a "
                 "table: give each line an array of its items.",
                 reader->splitter->next_line - 1, reader->decoder->name, width);
}

static size_t n_texts(size_t k, const void *rows) {
    return gfp_dictionary_texts(((const growing_table *)rows)->columns.at[k]->coder->texts).size;
}

static void look_up_job(gfp_task *task, size_t k, void *shared) {
    const growing_table *rows = shared;
    growing_column *column = rows->columns.at[k];
    size_t n_new = rows->n_rows - column->codes.size;
    GFP_RESERVE(task, column, column->codes, n_new);
    memset(column->codes.at + column->codes.size, 0xFF, n_new * sizeof(uint32_t));
    column->codes.size = rows->n_rows;
    for (size_t number = 0; number < column->parts.size; number++) {
        part own = column->parts.at[number];
        uint32_t *codes = column->codes.at + own.from->first_row;
        const gfp_key_values *values = own.values;
        gfp_code_new_texts(task, column->coder, own.from->start, values->new_cells.at,
                           values->new_cells.size, values->codes.at);
        size_t n_repeats = 0;
        for (size_t at = 0; at < values->rows.size; at++) {
            n_repeats += codes[values->rows.at[at]] != GFP_NONE;
            codes[values->rows.at[at]] = values->codes.at[at];
        }
        column->n_repeats += n_repeats;
        gfp_poll(task, 2 * values->rows.size);
    }
    column->parts.size = 0;
}

static void add_window(gfp_task *task, growing_table *rows) {
    gfp_decoder *decoder = rows->reader->decoder;
    const char *end = fill_window(task, rows), *at = decoder->at;
    size_t step = (size_t)(end - at) / rows->n_stretches + 1;
    for (size_t k = 0; k < rows->n_stretches; k++) {
        rows->stretches[k]->start = at;
        at += GFP_MIN(step, (size_t)(end - at));
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        rows->stretches[k]->limit = at = line_end ? line_end + 1 : end;
    }
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = rows->n_stretches + 1, .run = parse_job, .shared = rows});
    for (size_t k = 0; k < rows->n_stretches; k++) take_stretch(task, rows, rows->stretches[k]);
    gfp_parallel(task, (gfp_loop){.n_jobs = rows->columns.size,
                                  .run = look_up_job,
                                  .shared = rows,
                                  .size_of = n_texts});
    decoder->at = end;
    rows->reader->ended = decoder->ended && end == decoder->end;
}

/* ---- Blocks --------------------------------------------------------------------------------- */

static growing_table *new_table(gfp_task *task, gfp_reader *reader, size_t memory) {
    growing_table *rows = GFP_NEW(task, task, growing_table, 1);
    size_t n = GFP_MIN((size_t)gfp_workers(task) * STRETCHES_PER_WORKER, MAX_STRETCHES);
    rows->reader = reader;
    rows->window_bytes = n * STRETCH_BYTES;
    if (memory) rows->window_bytes = GFP_MIN(rows->window_bytes, memory / MEMORY_PER_BYTE + 1);
    rows->n_stretches = gfp_jobs_for(rows->window_bytes, STRETCH_BYTES);
    rows->stretches = GFP_NEW(task, rows, gfp_stretch *, rows->n_stretches);
    for (size_t k = 0; k < rows->n_stretches; k++) {
        rows->stretches[k] = GFP_NEW(task, rows->stretches, gfp_stretch, 1);
        rows->stretches[k]->keys = gfp_dictionary_new(task, rows->stretches[k]);
    }
    add_columns(task, rows);
    return rows;
}

/* Makes room for the rest of the source, if it is like the first window, so that codes need not
 * move. Columns that are mostly empty may be too many for that. */
static void expect_the_rest(gfp_task *task, growing_table *rows) {
    if (rows->n_rows * rows->columns.size > 2 * rows->n_values) return;
    size_t n_more =
        (size_t)(1.1 * (double)rows->n_rows * gfp_decoder_ratio_left(rows->reader->decoder));
    for (size_t k = 0; k < rows->columns.size; k++)
        GFP_RESERVE(task, rows->columns.at[k], rows->columns.at[k]->codes, n_more);
}

static size_t bytes_of(const growing_table *rows) {
    size_t bytes = gfp_bytes_of_cells(rows->n_rows, rows->columns.size);
    for (size_t k = 0; k < rows->columns.size; k++)
        bytes += gfp_bytes_of_values(rows->columns.at[k]->coder->texts) +
                 gfp_cache_bytes(rows->columns.at[k]->coder);
    return bytes;
}

static void finish_job(gfp_task *task, size_t k, void *shared) {
    const growing_table *rows = shared;
    const gfp_reader *reader = rows->reader;
    growing_column *from = rows->columns.at[k];
    gfp_texts values = gfp_dictionary_texts(from->coder->texts);
    gfp_column *column = rows->table->columns + k;
    *column =
        gfp_column_from_json(task, from->codes.at, rows->n_rows, &values, gfp_style_of(reader),
                             reader->options.item, reader->json_kinds.at + k);
    gfp_column_count_values(task, task, column, rows->n_rows, NULL);
}

static gfp_data *finish_table(gfp_task *task, growing_table *rows) {
    gfp_reader *reader = rows->reader;
    gfp_texts names = gfp_dictionary_texts(reader->keys);
    gfp_data *table = rows->table = gfp_table_begin(task, &names, rows->n_rows, NULL);
    while (reader->json_kinds.size < names.size)
        GFP_APPEND(task, reader, reader->json_kinds, (gfp_json_kinds){0});
    for (size_t k = 0; k < names.size; k++) {
        gfp_give(rows->columns.at[k]->codes.at, table);
        reader->n_repeated_keys += rows->columns.at[k]->n_repeats;
    }
    gfp_parallel(task, (gfp_loop){.n_jobs = names.size,
                                  .run = finish_job,
                                  .shared = rows,
                                  .heir = table,
                                  .size_of = n_texts});
    bool has_schema = reader->shape.is_table && !reader->options.item;
    gfp_table_end(task, table, has_schema ? &reader->options.schema : &(gfp_schema){0});
    return table;
}

static void tell_oddities(gfp_task *task, const gfp_reader *reader, const gfp_data *table) {
    const gfp_column_plan *asked = gfp_plans_asked(task, task, table);
    gfp_listing mixed = {0}, decimals = {0};
    for (size_t k = 0; k < table->column_names.size; k++) {
        gfp_json_kinds kinds = reader->json_kinds.at[k];
        if (asked[k].type || asked[k].role) continue;
        if (kinds.has_numbers && kinds.has_numeric_strings)
            gfp_listing_add(&mixed, gfp_text_at(&table->column_names, k));
        else if (kinds.n_decimal_strings > MANY_DECIMALS)
            gfp_listing_add(&decimals, gfp_text_at(&table->column_names, k));
    }
    if (decimals.n_shown)
        gfp_note(task,
                 "These have decimals in strings, so they are categories: %s. For numbers, give "
                 "the type number in {types}.",
                 gfp_listing_end(&decimals));
    if (mixed.n_shown)
        gfp_note(task,
                 "These have both numbers and strings of digits, so they are categories in which 7 "
                 "and \"7\" are one value: %s. For numbers, give the type number in {types}.",
                 gfp_listing_end(&mixed));
    if (reader->n_repeated_keys)
        gfp_note(task, "%.200s: a line has the same key again %zu time(s). The last value is kept.",
                 reader->decoder->name, reader->n_repeated_keys);
}

gfp_data *gfp_read_json_lines(gfp_task *task, gfp_reader *reader, size_t memory) {
    growing_table *rows = new_table(task, reader, memory);
    add_window(task, rows);
    if (!memory) expect_the_rest(task, rows);
    while (!reader->ended && (!memory || !rows->n_rows || bytes_of(rows) <= memory))
        add_window(task, rows);
    gfp_free(rows->stretches);
    gfp_data *table = finish_table(task, rows);
    gfp_free(rows);
    if (reader->ended) tell_oddities(task, reader, table);
    return reader->shape.is_table ? table : gfp_baskets_of_table(task, reader, table);
}
