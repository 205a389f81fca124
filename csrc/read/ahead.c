#include "read/ahead.h"

#include "read/stops.h"
#include "util/parallel.h"

#ifdef GFP_CHECKED
#define STRETCH_BYTES 64
#else
#define STRETCH_BYTES (64 * 1024)
#endif
#define STRETCHES_PER_WORKER 8
#define MAX_STRETCHES 256
/* The first windows are small, as each of their cells is new to the caches. */
#define FIRST_STRETCH_BYTES (STRETCH_BYTES / 64)
#define JOBS_PER_WORKER 8
/* A byte of the window may be a cell, with a code and a record of being new. */
#define MEMORY_PER_BYTE 16

gfp_lookahead *gfp_lookahead_new(gfp_task *task, void *owner, const gfp_reader *reader,
                                 gfp_text_coder *const *coders, size_t memory) {
    size_t n_workers = (size_t)gfp_workers(task), width = reader->shape.width;
    size_t size = GFP_MIN(n_workers * STRETCHES_PER_WORKER, MAX_STRETCHES);
    if (memory) size = GFP_MIN(size, memory / (MEMORY_PER_BYTE * STRETCH_BYTES));
    if (size < 4 || reader->format == GFP_ARFF || reader->splitter->is_packed ||
        reader->weight_column != GFP_NONE || width == 0 || width > STRETCH_BYTES / 8)
        return NULL;
    gfp_lookahead *ahead = gfp_alloc(task, owner, 1, sizeof *ahead + size * sizeof(void *), false);
    *ahead = (gfp_lookahead){reader, coders, size, FIRST_STRETCH_BYTES};
    for (size_t k = 0; k < size; k++) {
        gfp_stretch *stretch = ahead->at[k] = GFP_NEW(task, ahead, gfp_stretch, 1);
        stretch->splitter = gfp_splitter_new(task, stretch, reader->splitter->separator, 0);
        stretch->splitter->width = width;
        stretch->splitter->is_prose = reader->splitter->is_prose;
        stretch->first_new = GFP_NEW(task, stretch, uint32_t, width + 1);
    }
    return ahead;
}

/* An unescaped text lasts only until the next record. */
static bool is_plain_row(const gfp_reader *reader, const gfp_splitter *record) {
    return record->cells.size == reader->shape.width && record->unescaped.size == 0 &&
           !record->plain_quotes.count && !record->long_quotes.count &&
           gfp_filled_width(record) > 0 && !gfp_repeats_header(reader, record);
}

/* A first cell that may start a blank row or a header. */
static bool needs_care(const gfp_reader *reader, gfp_span cell) {
    gfp_texts names = gfp_texts_of(reader->header);
    cell = gfp_trim(cell);
    return cell.size == 0 || gfp_span_equal(cell, gfp_text_at(&names, 0));
}

static inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

/* Finds the cells of a row in which a quote only ever opens or closes one. Returns the end of its
 * line, or NULL for any other row. */
static inline const char *split_plain_row(const char *text, size_t start, char separator,
                                          gfp_place *place, const gfp_place *last) {
    bool is_quoted = false, was_quoted = false;
    for (size_t at = start;; at += GFP_STRIDE)
        for (uint64_t stops = gfp_stops_in(text + at, separator); stops; stops &= stops - 1) {
            size_t end = at + (size_t)gfp_lowest_bit(stops);
            char stop = text[end];
            if (!is_quoted && (place == last ? is_line_end(stop) : stop == separator)) {
                *place = (gfp_place){(uint32_t)start, (uint32_t)(end - was_quoted)};
                if (place++ == last) return text + end;
                start = end + 1;
                was_quoted = false;
            } else if (stop == '"' && !is_quoted && end == start) {
                is_quoted = true;
                start++;
            } else if (stop == '"' && is_quoted && text[end - 1] != '\\' &&
                       (text[end + 1] == separator || is_line_end(text[end + 1]))) {
                is_quoted = false;
                was_quoted = true;
            } else if (!is_quoted || stop != separator) {
                return NULL;
            }
        }
}

static bool take_plain_row(const gfp_reader *reader, gfp_stretch *stretch, gfp_place *places) {
    char separator = reader->splitter->separator;
    if (separator == ' ') return false;
    const char *end = split_plain_row(stretch->start, (size_t)(stretch->end - stretch->start),
                                      separator, places, places + reader->shape.width - 1);
    if (!end || reader->decoder->end - end < 3 ||
        needs_care(reader, gfp_text_in(stretch->start, places[0])))
        return false;
    stretch->end = gfp_skip_newline(end);
    stretch->n_lines++;
    return true;
}

static bool take_other_row(gfp_task *task, const gfp_reader *reader, gfp_stretch *stretch,
                           gfp_place *places) {
    gfp_splitter *record = stretch->splitter;
    const char *next = stretch->end;
    record->plain_quotes.count = record->long_quotes.count = 0;
    record->next_line = stretch->n_lines;
    if (gfp_split_record(task, record, reader->decoder, &next) != GFP_SPLIT_DONE ||
        !is_plain_row(reader, record))
        return false;
    for (size_t k = 0; k < record->cells.size; k++)
        places[k] = gfp_place_in(stretch->start, record->cells.at[k]);
    stretch->end = next;
    stretch->n_lines = record->next_line;
    return true;
}

static void read_stretch(gfp_task *task, const gfp_lookahead *ahead, gfp_stretch *stretch) {
    const gfp_reader *reader = ahead->reader;
    size_t width = reader->shape.width;
    gfp_mark mark = gfp_arena_mark(task);
    /* Each cell has a byte that ends it, and the last row may go beyond the limit. */
    gfp_place *places =
        GFP_PUSH(task, gfp_place, (size_t)(stretch->limit - stretch->start) + width);
    stretch->n_rows = stretch->n_lines = stretch->new_cells.size = 0;
    stretch->end = stretch->start;
    for (gfp_place *row = places; stretch->end < stretch->limit; row += width) {
        if (!take_plain_row(reader, stretch, row) && !take_other_row(task, reader, stretch, row))
            break;
        stretch->n_rows++;
    }
    GFP_RESERVE(task, stretch, stretch->codes, width * stretch->n_rows);
    for (size_t k = 0; k < width; k++) {
        gfp_code_known_texts(task, ahead->coders[k],
                             (gfp_placed_cells){stretch->start, places + k, width, stretch->n_rows},
                             stretch->codes.at + k * stretch->n_rows, stretch, &stretch->new_cells);
        stretch->first_new[k + 1] = (uint32_t)stretch->new_cells.size;
    }
    gfp_arena_rewind(task, mark);
}

/* The first job of a loop runs on the calling thread, as a source's callback must. */
static void run_job(gfp_task *task, size_t job, void *shared) {
    const gfp_lookahead *ahead = shared;
    if (job == 0)
        gfp_decoder_read_ahead(task, ahead->reader->decoder, ahead->size * ahead->stretch_bytes);
    else
        read_stretch(task, ahead, ahead->at[job - 1]);
}

void gfp_look_ahead(gfp_task *task, gfp_lookahead *ahead) {
    gfp_decoder *decoder = ahead->reader->decoder;
    gfp_decoder_fill(task, decoder, ahead->size * ahead->stretch_bytes);
    const char *at = decoder->at;
    size_t step = GFP_MIN((size_t)(decoder->end - at) / ahead->size + 1, 2 * STRETCH_BYTES);
    ahead->stretch_bytes = GFP_MIN(4 * ahead->stretch_bytes, STRETCH_BYTES);
    for (size_t k = 0; k < ahead->size; k++) {
        ahead->at[k]->start = at;
        at += GFP_MIN(step, (size_t)(decoder->end - at));
        ahead->at[k]->limit = at = gfp_skip_newline(at + strcspn(at, "\r\n"));
    }
    gfp_parallel(task, (gfp_loop){.n_jobs = ahead->size + 1, .run = run_job, .shared = ahead});
}

typedef struct {
    const gfp_lookahead *ahead;
    size_t first, end, first_row, n_jobs;
    uint32_t *const *codes;
} taking;

/* A job has some of the columns, and only it touches their coders. */
static void take_columns(gfp_task *task, size_t job, void *shared) {
    const taking *work = shared;
    size_t row = work->first_row, width = work->ahead->reader->shape.width,
           first = job * width / work->n_jobs, end = (job + 1) * width / work->n_jobs;
    for (size_t number = work->first; number < work->end; number++) {
        const gfp_stretch *stretch = work->ahead->at[number];
        for (size_t k = first; k < end; k++) {
            uint32_t *codes = memcpy(work->codes[k] + row, stretch->codes.at + k * stretch->n_rows,
                                     stretch->n_rows * sizeof *codes);
            gfp_code_new_texts(task, work->ahead->coders[k], stretch->start,
                               stretch->new_cells.at + stretch->first_new[k],
                               stretch->first_new[k + 1] - stretch->first_new[k], codes);
        }
        row += stretch->n_rows;
        gfp_poll(task, 20000);
    }
}

void gfp_take_stretches(gfp_task *task, const gfp_lookahead *ahead, size_t first, size_t end,
                        uint32_t *const *codes, size_t first_row) {
    taking work = {ahead,
                   first,
                   end,
                   first_row,
                   GFP_MIN(JOBS_PER_WORKER * (size_t)gfp_workers(task), ahead->reader->shape.width),
                   codes};
    if (first < end)
        gfp_parallel(task, (gfp_loop){.n_jobs = work.n_jobs, .run = take_columns, .shared = &work});
}
