#include "read/column_stream.h"

#include <math.h>

#include "read/basket_rows.h"
#include "read/number_codes.h"
#include "util/calendar.h"
#include "util/parallel.h"

#define MAGIC "\0gfp columns 1\n"
/* A size is believed only as far as its bytes arrive. */
#define STEP_BYTES ((size_t)4 << 20)

enum { TEXTS, NUMBERS, ZONED_TIMES };

typedef struct {
    size_t size;
    gfp_characters offsets, bytes;
} sent_texts;

typedef struct {
    uint64_t form, type, width;
    sent_texts texts;
    gfp_characters cells;
} sent_column;

/* A block that owns its parts. The rows from `first` on are in no block yet. */
typedef struct gfp_batch {
    size_t n_rows, first;
    sent_column columns[];
} batch;

typedef GFP_VECTOR(uint32_t) code_vector;

/* A block that owns its parts. The files of a folder may give one column numbers and texts. */
typedef struct {
    gfp_number_coder *numbers;
    gfp_dictionary *texts;
    code_vector number_codes, text_codes;
    gfp_type type;
    uint32_t written;
} growing_column;

typedef struct {
    const gfp_reader *reader;
    size_t n_rows, n_new;
    growing_column **columns;
    gfp_data *table;
} growing_table;

/* ---- Batches -------------------------------------------------------------------------------- */

_Noreturn static void refuse(gfp_task *task, const gfp_decoder *decoder) {
    gfp_fail(task, GFP_BAD_INPUT,
             "The columns that gfp-convert gave for %.200s are damaged or cut short.",
             decoder->name);
}

static uint64_t take_word(gfp_task *task, gfp_decoder *decoder, uint64_t most) {
    uint64_t word;
    if (!gfp_decoder_take_bytes(task, decoder, &word, sizeof word) || word > most)
        refuse(task, decoder);
    return word;
}

static void take_array(gfp_task *task, gfp_decoder *decoder, void *owner, gfp_characters *array,
                       uint64_t size) {
    array->size = 0;
    do {
        size_t step = (size_t)GFP_MIN(size - array->size, STEP_BYTES);
        GFP_RESERVE(task, owner, *array, step);
        if (!gfp_decoder_take_bytes(task, decoder, array->at + array->size, step))
            refuse(task, decoder);
        array->size += step;
    } while (array->size < size);
}

static void take_texts(gfp_task *task, gfp_decoder *decoder, void *owner, sent_texts *texts) {
    texts->size = (size_t)take_word(task, decoder, INT32_MAX);
    uint64_t n_bytes = take_word(task, decoder, UINT64_MAX);
    take_array(task, decoder, owner, &texts->offsets, (texts->size + 1) * sizeof(uint64_t));
    take_array(task, decoder, owner, &texts->bytes, n_bytes);
    const uint64_t *offsets = (const uint64_t *)texts->offsets.at;
    for (size_t k = 0; k < texts->size; k++)
        if (offsets[k] > offsets[k + 1] || offsets[k + 1] > n_bytes) refuse(task, decoder);
}

static gfp_span text_at(const sent_texts *texts, size_t k) {
    const uint64_t *offsets = (const uint64_t *)texts->offsets.at;
    return (gfp_span){texts->bytes.at + offsets[k], (size_t)(offsets[k + 1] - offsets[k])};
}

static bool are_local_times(const double *instants, const double *locals, size_t n_rows) {
    for (size_t row = 0; row < n_rows; row++)
        if (!isnan(instants[row]) && !(fabs(locals[row] - instants[row]) <= 7 * GFP_DAY))
            return false;
    return true;
}

static void take_batch(gfp_task *task, gfp_reader *reader) {
    gfp_decoder *decoder = reader->decoder;
    batch *next = reader->batch;
    next->first = 0;
    next->n_rows = (size_t)take_word(task, decoder, reader->shape.width ? INT32_MAX : 0);
    reader->ended = next->n_rows == 0;
    /* The converter's failure shows only once its output has ended. */
    if (reader->ended && gfp_decoder_take_bytes(task, decoder, &(char){0}, 1))
        refuse(task, decoder);
    for (size_t k = 0; next->n_rows && k < reader->shape.width; k++) {
        sent_column *column = next->columns + k;
        column->form = take_word(task, decoder, ZONED_TIMES);
        column->type = take_word(task, decoder, GFP_TYPE_LIST);
        column->width = take_word(task, decoder, sizeof(double));
        if (column->form == TEXTS) {
            if (column->width != 1 && column->width != 2 && column->width != 4)
                refuse(task, decoder);
            take_texts(task, decoder, next, &column->texts);
        }
        uint64_t width = column->form == TEXTS ? column->width : column->form * sizeof(double);
        take_array(task, decoder, next, &column->cells, next->n_rows * width);
        const double *times = (const double *)column->cells.at;
        if (column->form == ZONED_TIMES &&
            !are_local_times(times, times + next->n_rows, next->n_rows))
            refuse(task, decoder);
    }
}

/* ---- Blocks --------------------------------------------------------------------------------- */

/* Rows that have no code yet are missing. Returns the room for `n_new` more. */
static uint32_t *extend(gfp_task *task, growing_column *owner, code_vector *codes, size_t n_rows,
                        size_t n_new) {
    GFP_RESERVE(task, owner, *codes, n_rows + n_new - codes->size);
    memset(codes->at + codes->size, 0xFF, (n_rows - codes->size) * sizeof *codes->at);
    codes->size = n_rows + n_new;
    return codes->at + n_rows;
}

static void code_texts(gfp_task *task, gfp_dictionary *texts, const sent_column *sent, size_t first,
                       size_t n_rows, uint32_t *codes) {
    gfp_mark mark = gfp_arena_mark(task);
    const size_t n_texts = sent->texts.size, width = (size_t)sent->width;
    const void *cells = sent->cells.at;
    uint32_t *code_after = GFP_ZEROS(task, uint32_t, n_texts);
    for (size_t row = 0; row < n_rows; row++) {
        uint32_t index = width == 1   ? ((const uint8_t *)cells)[first + row]
                         : width == 2 ? ((const uint16_t *)cells)[first + row]
                                      : ((const uint32_t *)cells)[first + row];
        if (index < n_texts && !code_after[index])
            code_after[index] = gfp_intern(task, texts, text_at(&sent->texts, index)) + 1;
        codes[row] = index < n_texts ? code_after[index] - 1 : GFP_NONE;
    }
    gfp_poll(task, 2 * n_rows);
    gfp_arena_rewind(task, mark);
}

static void add_job(gfp_task *task, size_t k, void *shared) {
    const growing_table *rows = shared;
    const batch *from = rows->reader->batch;
    const sent_column *sent = from->columns + k;
    growing_column *column = rows->columns[k];
    if (sent->form == TEXTS && !sent->texts.size) return;
    if (sent->form == TEXTS) {
        if (sent->type == GFP_TYPE_CATEGORY || sent->type == GFP_TYPE_LIST)
            column->type = GFP_MAX(column->type, (gfp_type)sent->type);
        code_texts(task, column->texts, sent, from->first, rows->n_new,
                   extend(task, column, &column->text_codes, rows->n_rows, rows->n_new));
        return;
    }
    column->written |= sent->width == sizeof(float) ? GFP_WAS_FLOAT32 : GFP_WAS_NO_FLOAT32;
    const double *numbers = (const double *)sent->cells.at + from->first;
    gfp_frame_column given = {.data = {.numbers = numbers, .type = (gfp_type)sent->type}};
    if (sent->form == ZONED_TIMES) given.local_times = numbers + from->n_rows;
    gfp_code_numbers(task, column->numbers, &given, rows->n_new,
                     extend(task, column, &column->number_codes, rows->n_rows, rows->n_new));
}

/* Each row has a value in one of the two at most. */
static gfp_column overlaid(gfp_task *task, const gfp_column *texts, const gfp_column *numbers,
                           uint32_t *codes, size_t n_rows) {
    gfp_cells *cells = gfp_cells_new(task, task, texts->values.size + numbers->values.size);
    for (uint32_t value = 0; value < texts->values.size; value++)
        gfp_cells_add(task, cells, gfp_cell_at(texts, value));
    for (uint32_t value = 0; value < numbers->values.size; value++)
        gfp_cells_add(task, cells, gfp_cell_at(numbers, value));
    for (size_t row = 0; row < n_rows; row++)
        if (numbers->codes[row] != GFP_NONE)
            codes[row] = numbers->codes[row] + (uint32_t)texts->values.size;
    return gfp_with_cells(*texts, cells);
}

/* Items go by their texts. */
static gfp_column with_texts(gfp_task *task, gfp_column column, uint32_t *codes, size_t n_rows) {
    gfp_cells *cells = gfp_cells_new(task, task, column.values.size);
    gfp_dictionary *keys = gfp_dictionary_new(task, task);
    uint32_t *recode = GFP_RAW(task, keys, uint32_t, column.values.size);
    for (uint32_t value = 0; value < column.values.size; value++) {
        gfp_digits room;
        gfp_cell cell = gfp_cell_at(&column, value);
        cell.text = gfp_cell_text(cell, &room);
        recode[value] = gfp_cells_intern(task, cells, keys, cell);
    }
    gfp_recode(codes, n_rows, recode);
    gfp_free(keys);
    return gfp_with_cells(column, cells);
}

static void finish_job(gfp_task *task, size_t k, void *shared) {
    const growing_table *rows = shared;
    growing_column *from = rows->columns[k];
    size_t n_rows = rows->n_rows;
    gfp_cell_style style = gfp_style_of(rows->reader);
    bool has_numbers = from->number_codes.size, has_texts = from->text_codes.size;
    code_vector *codes = has_texts ? &from->text_codes : &from->number_codes;
    gfp_column column = {0};
    if (has_numbers || !has_texts) {
        extend(task, from, &from->number_codes, n_rows, 0);
        column = gfp_column_of_numbers(task, from->numbers, from->number_codes.at, n_rows, style);
    }
    if (has_texts) {
        extend(task, from, codes, n_rows, 0);
        gfp_escape_nuls(task, from->texts);
        gfp_column texts = gfp_column_from_dictionary(task, codes->at, n_rows, from->texts, style);
        column = has_numbers ? overlaid(task, &texts, &column, codes->at, n_rows) : texts;
    }
    gfp_give(codes->at, task);
    if (rows->reader->options.item || !rows->reader->shape.is_table)
        column = with_texts(task, column, codes->at, n_rows);
    column.type = from->type;
    column.written |= from->written;
    column.is_from_frame = true;
    gfp_column_count_values(task, task, &column, n_rows, NULL);
    rows->table->columns[k] = column;
}

static size_t bytes_of(const growing_table *rows, size_t width) {
    size_t bytes = gfp_bytes_of_cells(rows->n_rows, width);
    for (size_t k = 0; k < width; k++)
        bytes += gfp_bytes_of_values(rows->columns[k]->texts) +
                 gfp_number_coder_bytes(rows->columns[k]->numbers);
    return bytes;
}

gfp_data *gfp_read_column_stream(gfp_task *task, gfp_reader *reader, size_t memory) {
    size_t width = reader->shape.width;
    growing_table *rows = GFP_NEW(task, task, growing_table, 1);
    rows->reader = reader;
    rows->columns = GFP_NEW(task, rows, growing_column *, width);
    for (size_t k = 0; k < width; k++) {
        growing_column *column = rows->columns[k] = GFP_NEW(task, rows, growing_column, 1);
        column->numbers = gfp_number_coder_new(task, column);
        column->texts = gfp_dictionary_new(task, column);
    }
    /* Distinct values take several times the memory of their cells, so a step is a small part. */
    size_t step = memory ? memory / (8 * gfp_bytes_of_cells(1, width)) + 1 : SIZE_MAX;
    batch *from = reader->batch;
    if (!from->n_rows) take_batch(task, reader);
    while (!reader->ended && (!memory || !rows->n_rows || bytes_of(rows, width) <= memory)) {
        rows->n_new = GFP_MIN(step, from->n_rows - from->first);
        if (rows->n_rows + rows->n_new > INT32_MAX)
            gfp_fail(task, GFP_LIMIT, "%.200s has too many rows to hold at once: set {memory}.",
                     reader->decoder->name);
        gfp_parallel(task, (gfp_loop){.n_jobs = width, .run = add_job, .shared = rows});
        rows->n_rows += rows->n_new;
        from->first += rows->n_new;
        if (from->first == from->n_rows) take_batch(task, reader);
    }
    gfp_texts names = gfp_texts_of(reader->header);
    gfp_data *table = rows->table = gfp_table_begin(task, &names, rows->n_rows, NULL);
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = width, .run = finish_job, .shared = rows, .heir = table});
    gfp_free(rows);
    bool has_schema = reader->shape.is_table && !reader->options.item;
    gfp_table_end(task, table, has_schema ? &reader->options.schema : &(gfp_schema){0});
    return reader->shape.is_table ? table : gfp_baskets_of_table(task, reader, table);
}

bool gfp_begin_column_stream(gfp_task *task, gfp_reader *reader) {
    gfp_decoder *decoder = reader->decoder;
    if (!gfp_decoder_take_magic(task, decoder, (gfp_span){MAGIC, sizeof MAGIC})) return false;
    const gfp_read_options *options = &reader->options;
    if (options->separator || options->skip || options->encoding ||
        options->header == GFP_NO_HEADER)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "%.200s is no text, but has named and typed columns: leave out {sep}, {skip}, "
                 "{encoding} and the header option.",
                 decoder->name);
    sent_texts *names = GFP_NEW(task, task, sent_texts, 1);
    take_texts(task, decoder, names, names);
    if (names->size > GFP_MAX_COLUMNS) refuse(task, decoder);
    reader->header = gfp_text_builder_new(task, reader);
    for (size_t k = 0; k < names->size; k++) {
        gfp_span name = text_at(names, k);
        const char *nul = memchr(name.bytes, 0, name.size);
        gfp_text_add(task, reader->header,
                     nul ? gfp_span_to(name, (size_t)(nul - name.bytes)) : name);
    }
    reader->format = GFP_COLUMN_STREAM;
    reader->is_converted = true;
    reader->shape =
        (gfp_shape){.is_table = options->schema.layout != GFP_BASKETS, .width = names->size};
    reader->splitter = gfp_splitter_new(task, reader, ',', 1);
    reader->batch =
        gfp_alloc(task, reader, 1, sizeof(batch) + names->size * sizeof(sent_column), true);
    gfp_free(names);
    return true;
}
