#include "read/ahead.h"

#include "read/stops.h"
#include "util/parallel.h"

#ifdef GFP_CHECKED
#define STRETCH_BYTES 64
#else
#define STRETCH_BYTES (64 * 1024)
#endif
#define STRETCHES_PER_WORKER 32
#define MAX_STRETCHES 256
#define RECENT_BYTES 32
/* Only the places that are used take room in the cache, and two cells in one place cost time. */
#define RECENT_CELLS 65536
#define MOST_RECENT_BITS 12
#define MANY_VALUES 16384
#define LOOK_UP_AHEAD 24
/* A byte of the window may be a cell, with a code and a record of being new. */
#define MEMORY_PER_BYTE 16

typedef uint64_t pair __attribute__((vector_size(16)));

/* A short cell as it stands in the file, padded with zeros. Looking one up takes a single branch,
 * which is what makes it several times quicker than the dictionary. */
typedef struct gfp_recent_cell {
    pair low, high;
    uint32_t code_after;
} recent_cell;

gfp_lookahead *gfp_lookahead_new(gfp_task *task, void *owner, const gfp_reader *reader,
                                 gfp_dictionary *const *texts, size_t memory) {
    size_t n_workers = (size_t)gfp_workers(task), width = reader->shape.width;
    size_t size = GFP_MIN(n_workers * STRETCHES_PER_WORKER, MAX_STRETCHES);
    if (memory) size = GFP_MIN(size, memory / (MEMORY_PER_BYTE * STRETCH_BYTES));
    if (size < 4 || reader->format == GFP_ARFF || reader->splitter->is_packed ||
        reader->weight_column != GFP_NONE || width == 0 || width > STRETCH_BYTES / 8)
        return NULL;
    gfp_lookahead *ahead = gfp_alloc(task, owner, 1, sizeof *ahead + size * sizeof(void *), false);
    size_t n_recent = GFP_MAX((memory ? RECENT_CELLS / 4 : RECENT_CELLS) / width, 2);
    unsigned bits = GFP_MIN((unsigned)gfp_bit_width(n_recent) - 1, MOST_RECENT_BITS);
    *ahead = (gfp_lookahead){.reader = reader,
                             .texts = texts,
                             .recent = GFP_NEW(task, ahead, recent_cell *, n_workers),
                             .recent_bits = bits,
                             .has_many = GFP_NEW(task, ahead, bool, width),
                             .size = size};
    for (size_t k = 0; k < GFP_MIN(n_workers, size + 1); k++)
        ahead->recent[k] = GFP_NEW(task, ahead, recent_cell, width << bits);
    for (size_t k = 0; k < size; k++) {
        gfp_stretch *stretch = ahead->at[k] = GFP_NEW(task, ahead, gfp_stretch, 1);
        stretch->splitter = gfp_splitter_new(task, stretch, reader->splitter->separator, 0);
        stretch->splitter->width = width;
        GFP_RESERVE(task, stretch, stretch->codes, width);
    }
    return ahead;
}

/* An unescaped text lasts only until the next record. */
static bool is_plain_row(const gfp_reader *reader, const gfp_splitter *record) {
    return record->cells.size == reader->shape.width && record->unescaped.size == 0 &&
           !record->plain_quotes.count && !record->long_quotes.count &&
           gfp_filled_width(record) > 0 && !gfp_repeats_header(reader, record);
}

typedef struct {
    const gfp_lookahead *ahead;
    gfp_stretch *stretch;
    recent_cell *recent;
    unsigned bits;
    const bool *has_many;
} row_reader;

/* The window has room to read RECENT_BYTES from any cell, and none of its text is a zero. */
static inline recent_cell *place_of(row_reader in, size_t column, gfp_span cell, pair *low,
                                    pair *high) {
    static const uint64_t masks[8] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    pair text[2], mask[2];
    memcpy(text, cell.bytes, sizeof text);
    memcpy(mask, (const char *)masks + RECENT_BYTES - cell.size, sizeof mask);
    *low = text[0] & mask[0], *high = text[1] & mask[1];
    pair folded = *low + *high + *high;
    return in.recent + (column << in.bits) +
           ((folded[0] * 0x9E3779B97F4A7C15u + folded[1] * 0xBF58476D1CE4E5B9u) >> (64 - in.bits));
}

/* False if the cell must be looked up later. */
static inline bool take_recent(row_reader in, size_t column, gfp_span cell, uint32_t *code) {
    if (cell.size > RECENT_BYTES || in.has_many[column]) return false;
    pair low, high;
    const recent_cell *slot = place_of(in, column, cell, &low, &high);
    pair difference = (low ^ slot->low) | (high ^ slot->high);
    *code = slot->code_after - 1;
    return !(difference[0] | difference[1]) && slot->code_after;
}

static void put_off(gfp_task *task, gfp_stretch *stretch, size_t column, gfp_span cell) {
    GFP_APPEND(task, stretch, stretch->new_cells,
               (gfp_new_cell){(uint32_t)(cell.bytes - stretch->start), (uint32_t)cell.size,
                              (uint32_t)stretch->n_rows, (uint32_t)column});
}

/* A first cell that may start a blank row or a header. It is never remembered. */
static bool needs_care(const gfp_reader *reader, gfp_span cell) {
    gfp_texts names = gfp_texts_of(reader->header);
    cell = gfp_trim(cell);
    return cell.size == 0 || gfp_span_equal(cell, gfp_text_at(&names, 0));
}

/* Splits and codes a row in one go, and returns the next; or NULL if it has quotes or is otherwise
 * not plain. */
static inline const char *take_plain_row(gfp_task *task, row_reader in, const char *start) {
    const gfp_reader *reader = in.ahead->reader;
    const char separator = reader->splitter->separator;
    const size_t last = reader->shape.width - 1;
    uint32_t *code = in.stretch->codes.at + in.stretch->n_rows * (last + 1);
    size_t column = 0;
    for (const char *at = start;; at += GFP_STRIDE)
        for (uint64_t stops = gfp_stops_in(at, separator); stops;
             stops &= stops - 1, column++, code++) {
            const char *end = at + gfp_lowest_bit(stops);
            if (column == last ? *end != '\n' && *end != '\r' : *end != separator) return NULL;
            gfp_span cell = {start, (size_t)(end - start)};
            if (!take_recent(in, column, cell, code)) {
                if (column == 0 && needs_care(reader, cell)) return NULL;
                put_off(task, in.stretch, column, cell);
            }
            if (column == last)
                return reader->decoder->end - end < 3 ? NULL : gfp_skip_newline(end);
            start = end + 1;
        }
}

static bool take_row(gfp_task *task, row_reader in) {
    gfp_stretch *stretch = in.stretch;
    const gfp_reader *reader = in.ahead->reader;
    size_t n_put_off = stretch->new_cells.size;
    const char *next =
        reader->splitter->separator == ' ' ? NULL : take_plain_row(task, in, stretch->end);
    if (next) return stretch->end = next, stretch->n_lines++, true;
    gfp_splitter *record = stretch->splitter;
    stretch->new_cells.size = n_put_off;
    record->plain_quotes.count = record->long_quotes.count = 0;
    next = stretch->end, record->next_line = stretch->n_lines;
    if (gfp_split_record(task, record, reader->decoder, &next) != GFP_SPLIT_DONE ||
        !is_plain_row(reader, record))
        return false;
    for (size_t k = 0; k < record->cells.size; k++)
        if (!take_recent(in, k, record->cells.at[k],
                         stretch->codes.at + stretch->n_rows * record->cells.size + k))
            put_off(task, stretch, k, record->cells.at[k]);
    return stretch->end = next, stretch->n_lines = record->next_line, true;
}

static gfp_span text_of(const gfp_stretch *stretch, gfp_new_cell cell) {
    return (gfp_span){stretch->start + cell.offset, cell.size};
}

static inline void prefetch(const gfp_lookahead *ahead, const gfp_stretch *stretch,
                            gfp_new_cell cell) {
    const gfp_dictionary *texts = ahead->texts[cell.column];
    if (ahead->has_many[cell.column] && !gfp_is_deferring(texts))
        __builtin_prefetch(texts->slots + gfp_dictionary_home(texts, gfp_text_key(gfp_trim(
                                                                         text_of(stretch, cell)))));
}

/* Leaves only the cells that the dictionaries lack. */
static void look_up_the_rest(row_reader in) {
    gfp_stretch *stretch = in.stretch;
    size_t n = stretch->new_cells.size;
    stretch->new_cells.size = 0;
    for (size_t k = 0; k < n; k++) {
        gfp_new_cell cell = stretch->new_cells.at[k];
        prefetch(in.ahead, stretch, stretch->new_cells.at[GFP_MIN(k + LOOK_UP_AHEAD, n - 1)]);
        const gfp_dictionary *texts = in.ahead->texts[cell.column];
        gfp_span text = text_of(stretch, cell);
        bool is_likely_new = in.has_many[cell.column] && gfp_is_deferring(texts);
        uint32_t code = stretch->codes.at[cell.row * in.ahead->reader->shape.width + cell.column] =
            is_likely_new ? GFP_NONE : gfp_lookup(texts, gfp_trim(text));
        if (code == GFP_NONE) stretch->new_cells.at[stretch->new_cells.size++] = cell;
        if (code == GFP_NONE || text.size > RECENT_BYTES || in.has_many[cell.column] ||
            (cell.column == 0 && needs_care(in.ahead->reader, text)))
            continue;
        pair low, high;
        recent_cell *slot = place_of(in, cell.column, text, &low, &high);
        *slot = (recent_cell){low, high, code + 1};
    }
}

static void read_stretch(gfp_task *task, const gfp_lookahead *ahead, gfp_stretch *stretch) {
    size_t width = ahead->reader->shape.width;
    stretch->n_rows = stretch->n_lines = stretch->new_cells.size = stretch->codes.size = 0;
    stretch->end = stretch->start;
    row_reader in = {ahead, stretch, ahead->recent[task->worker], ahead->recent_bits,
                     ahead->has_many};
    for (; stretch->end < stretch->limit; stretch->n_rows++, stretch->codes.size += width) {
        GFP_RESERVE(task, stretch, stretch->codes, width);
        if (!take_row(task, in)) break;
    }
    look_up_the_rest(in);
}

/* The first job of a loop runs on the calling thread, as a source's callback must. */
static void run_job(gfp_task *task, size_t job, void *shared) {
    const gfp_lookahead *ahead = shared;
    if (job == 0)
        gfp_decoder_read_ahead(task, ahead->reader->decoder, ahead->size * STRETCH_BYTES);
    else
        read_stretch(task, ahead, ahead->at[job - 1]);
}

void gfp_look_ahead(gfp_task *task, gfp_lookahead *ahead) {
    gfp_decoder *decoder = ahead->reader->decoder;
    gfp_decoder_fill(task, decoder, ahead->size * STRETCH_BYTES);
    for (size_t k = 0; k < ahead->reader->shape.width; k++)
        ahead->has_many[k] = gfp_dictionary_texts(ahead->texts[k]).size > MANY_VALUES;
    const char *at = decoder->at;
    size_t step = GFP_MIN((size_t)(decoder->end - at) / ahead->size + 1, 2 * STRETCH_BYTES);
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

/* A job has some of the columns, and only it touches their dictionaries. */
static void take_columns(gfp_task *task, size_t job, void *shared) {
    const taking *work = shared;
    size_t row = work->first_row, width = work->ahead->reader->shape.width,
           first = job * width / work->n_jobs, end = (job + 1) * width / work->n_jobs;
    for (size_t number = work->first; number < work->end; number++) {
        const gfp_stretch *stretch = work->ahead->at[number];
        for (size_t k = first; k < end; k++) {
            uint32_t *restrict to = work->codes[k] + row;
            const uint32_t *from = stretch->codes.at + k;
            for (size_t at = 0, n = stretch->n_rows; at < n; at++) to[at] = from[at * width];
        }
        for (size_t k = 0, n = stretch->new_cells.size; k < n; k++) {
            gfp_new_cell cell = stretch->new_cells.at[k],
                         later = stretch->new_cells.at[GFP_MIN(k + LOOK_UP_AHEAD, n - 1)];
            if (later.column >= first && later.column < end) prefetch(work->ahead, stretch, later);
            if (cell.column >= first && cell.column < end)
                work->codes[cell.column][row + cell.row] = gfp_intern(
                    task, work->ahead->texts[cell.column], gfp_trim(text_of(stretch, cell)));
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
                   GFP_MIN(2 * (size_t)gfp_workers(task), ahead->reader->shape.width),
                   codes};
    if (first < end)
        gfp_parallel(task, (gfp_loop){.n_jobs = work.n_jobs, .run = take_columns, .shared = &work});
}
