/* A window is cut at line ends into stretches, which are parsed side by side into the places of
 * their values, with the codes of those that are known. Then the columns add the rest side by side,
 * each in the order of the rows. So the table is the same for any number of threads. */
#include "read/json_lines.h"

#include "read/basket_rows.h"
#include "read/json_column.h"
#include "read/json_tokens.h"
#include "read/text_codes.h"
#include "table/coding.h"
#include "util/parallel.h"

#ifdef GFP_CHECKED
#define STRETCH_BYTES 64
#else
#define STRETCH_BYTES (64 * 1024)
#endif
#define STRETCHES_PER_WORKER 16
#define MAX_STRETCHES 256
#define LONGEST_NAME 1024
#define LEAD_WORDS 4
#define TELLING_LINES 30
/* More decimals than this in the strings of a column are unlikely to be versions. */
#define MANY_DECIMALS 30
/* Beyond this many cells, a table must have a value in at least one cell of so many. */
#define MANY_CELLS ((size_t)1 << 28)
#define CELLS_PER_VALUE 32
/* A byte of the window is held twice, and a short value has a place that is longer than itself. */
#define MEMORY_PER_BYTE 10

/* The values of one key in a stretch. */
typedef struct {
    GFP_VECTOR(gfp_place) places;
    GFP_VECTOR(uint32_t) rows, codes;
    gfp_new_cells new_cells;
    uint32_t column; /* GFP_NONE until the key has been looked up in the table, as is the coder */
    const gfp_text_coder *coder;
    /* What last came before a value, from the comma or brace on, if that was short: `, "key": `. */
    uint64_t lead[LEAD_WORDS], lead_mask[LEAD_WORDS];
    size_t lead_size, n_outer; /* the second is the size of the keys above it */
} field;

/* A block that owns its parts. It keeps its keys from one window to the next. */
typedef struct {
    const char *start, *limit;
    size_t n_rows, n_lines, first_row;
    gfp_json_cursor json;
    const char *line;
    uint32_t next_key; /* the likeliest, as most lines have their keys in one order */
    gfp_dictionary *keys;
    GFP_VECTOR(field) fields; /* per key */
    char name[LONGEST_NAME + 1];
} stretch;

typedef struct {
    const stretch *from;
    const field *values;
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
    stretch **stretches;
    GFP_VECTOR(growing_column *) columns;
    gfp_data *table;
} growing_table;

/* ---- Lines ---------------------------------------------------------------------------------- */

static gfp_span column_name(gfp_span key) {
    key = gfp_trim(key);
    return key.size ? key : gfp_span_of("Unnamed");
}

static inline void add_cell(gfp_task *task, stretch *in, field *own, gfp_span value) {
    GFP_APPEND(task, in, own->places, gfp_place_in(in->start, value));
    GFP_APPEND(task, in, own->rows, (uint32_t)in->n_rows);
}

/* NULL on failure. */
static field *take_field(gfp_task *task, stretch *in, gfp_span name, int depth) {
    uint32_t key = gfp_intern(task, in->keys, name);
    if (key == GFP_MAX_COLUMNS) {
        gfp_json_refuse(&in->json, "the keys are more than the limit of 1,000,000");
        return NULL;
    }
    if (key == in->fields.size) GFP_APPEND(task, in, in->fields, (field){.column = GFP_NONE});
    gfp_span value;
    if (!gfp_json_take_value(&in->json, depth, &value)) return NULL;
    add_cell(task, in, in->fields.at + key, value);
    in->next_key = key + 1;
    return in->fields.at + key;
}

static void learn_lead(field *own, gfp_span lead, size_t n_outer) {
    if (lead.size > sizeof own->lead) return;
    own->lead_size = lead.size;
    own->n_outer = n_outer;
    memcpy(own->lead, lead.bytes, sizeof own->lead);
    memset(own->lead_mask, 0, sizeof own->lead_mask);
    memset(own->lead_mask, 0xFF, lead.size);
}

static inline bool is_lead_of(const stretch *in, size_t key, const char *at, size_t n_outer) {
    const field *own = in->fields.at + key;
    uint64_t difference = !own->lead_size || own->n_outer != n_outer;
    for (size_t k = 0; k < LEAD_WORDS; k++)
        difference |= (gfp_load_bytes(at + 8 * k, 8) ^ own->lead[k]) & own->lead_mask[k];
    if (difference || !n_outer) return !difference;
    gfp_texts keys = gfp_dictionary_texts(in->keys);
    return memcmp(gfp_text_at(&keys, key).bytes, in->name, n_outer) == 0;
}

/* The end of a value that is no object, or NULL. */
static inline const char *end_of_value(const char *start, int depth) {
    if (gfp_is_digit(*start)) return gfp_json_end_of_number(start);
    const char *stop = *start == '"' ? gfp_json_next_stop(start + 1) : start;
    if (*stop == '"') return stop + 1;
    gfp_json_cursor json = {start, NULL};
    gfp_span value;
    bool is_taken = *start != '{' && gfp_json_take_value(&json, depth, &value);
    return is_taken && value.bytes == start ? json.at : NULL;
}

/* At a brace or a comma: takes the members that start as they did last time, and returns whether
 * there is one. It only saves time. */
static bool take_expected_members(gfp_task *task, stretch *in, size_t n_outer, int depth) {
    const char *first = in->json.at, *at = first;
    size_t key = in->next_key;
    for (; key < in->fields.size && (at == first || *at == ',') && is_lead_of(in, key, at, n_outer);
         key++) {
        const char *start = at + in->fields.at[key].lead_size, *end = end_of_value(start, depth);
        if (!end) break;
        add_cell(task, in, in->fields.at + key, (gfp_span){start, (size_t)(end - start)});
        at = end;
    }
    in->json.at = at;
    in->next_key = (uint32_t)key;
    return at > first;
}

/* The first `n_outer` bytes of the stretch's name are the keys above, each with its dot. */
static bool take_object(gfp_task *task, stretch *in, size_t n_outer, int depth) {
    gfp_json_cursor *json = &in->json, inside = *json;
    if (!gfp_json_open(&inside, depth) || gfp_json_take(&inside, '}')) {
        *json = inside;
        return !inside.fault;
    }
    do {
        if (take_expected_members(task, in, n_outer, depth + 1)) continue;
        const char *lead = json->at++;
        gfp_span key;
        if (!gfp_json_take_key(json, &key)) return false;
        if (n_outer + key.size - 2 > LONGEST_NAME)
            return gfp_json_refuse(json, "a name is longer than the limit of 1,024 bytes");
        gfp_span name = gfp_json_text(key, in->name + n_outer);
        bool is_object = gfp_json_peek(json) == '{';
        if (n_outer || is_object) {
            memmove(in->name + n_outer, name.bytes, name.size);
            name = (gfp_span){in->name, n_outer + name.size};
            in->name[name.size] = '.';
        }
        if (is_object) {
            if (!take_object(task, in, name.size + 1, depth + 1)) return false;
            continue;
        }
        size_t lead_size = (size_t)(json->at - lead);
        field *own = take_field(task, in, name, depth + 1);
        if (!own) return false;
        learn_lead(own, (gfp_span){lead, lead_size}, n_outer);
    } while (gfp_json_peek(json) == ',');
    return gfp_json_close(json, '}');
}

static bool is_line_end(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

static bool take_line(gfp_task *task, stretch *in, bool takes_objects) {
    gfp_json_cursor *json = &in->json;
    char first = gfp_json_peek(json);
    if (is_line_end(first)) return true;
    if (first != '[' && (first != '{' || !takes_objects))
        return gfp_json_refuse(json, takes_objects ? "an object is needed, as on the first line"
                                                   : "an array is needed, as on the first line");
    if (first == '[' ? !take_field(task, in, gfp_span_of("items"), 0)
                     : !take_object(task, in, 0, 0))
        return false;
    in->n_rows++;
    return is_line_end(gfp_json_peek(json)) || gfp_json_refuse(json, "the line must end");
}

static void read_stretch(gfp_task *task, stretch *in, bool takes_objects) {
    in->n_rows = in->n_lines = 0;
    in->json = (gfp_json_cursor){in->start, NULL};
    for (size_t key = 0; key < in->fields.size; key++) {
        field *own = in->fields.at + key;
        own->places.size = own->rows.size = own->new_cells.size = 0;
    }
    for (; in->json.at < in->limit; in->n_lines++) {
        in->line = in->json.at;
        in->next_key = 0;
        if (!take_line(task, in, takes_objects)) return;
        in->json.at = gfp_skip_newline(in->json.at);
    }
    for (size_t key = 0; key < in->fields.size; key++) {
        field *own = in->fields.at + key;
        if (!own->places.size) continue;
        GFP_RESERVE(task, in, own->codes, own->places.size);
        gfp_code_known_texts(task, own->coder,
                             (gfp_placed_cells){in->start, own->places.at, 1, own->places.size},
                             own->codes.at, in, &own->new_cells);
    }
    gfp_poll(task, 2 * (size_t)(in->limit - in->start));
}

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
        while (end > decoder->at && end[-1] != '\n' && (end[-1] != '\r' || is_line_end(*end)))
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
        read_stretch(task, rows->stretches[job - 1], rows->reader->shape.is_table);
}

static void add_columns(gfp_task *task, growing_table *rows) {
    while (rows->columns.size < gfp_dictionary_texts(rows->reader->keys).size) {
        growing_column *column = GFP_NEW(task, rows, growing_column, 1);
        column->coder = gfp_text_coder_new(task, column);
        GFP_RESERVE(task, column, column->codes, 0);
        GFP_APPEND(task, rows, rows->columns, column);
    }
}

static void take_stretch(gfp_task *task, growing_table *rows, stretch *from) {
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
        field *values = from->fields.at + key;
        if (!values->places.size) continue;
        if (values->column == GFP_NONE)
            values->column = gfp_intern(task, reader->keys, column_name(gfp_text_at(&keys, key)));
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
        const field *values = own.values;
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
    rows->stretches = GFP_NEW(task, rows, stretch *, rows->n_stretches);
    for (size_t k = 0; k < rows->n_stretches; k++) {
        rows->stretches[k] = GFP_NEW(task, rows->stretches, stretch, 1);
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

/* ---- The first line ------------------------------------------------------------------------- */

/* An array of arrays or objects is a whole document on one line, and no basket. */
static bool is_flat_array(gfp_json_cursor json) {
    json.at++;
    for (gfp_span member; gfp_json_take_value(&json, 0, &member); gfp_json_take(&json, ','))
        if (member.bytes[0] == '[' || member.bytes[0] == '{') return false;
    return true;
}

static bool starts_as_json_lines(const char *start) {
    gfp_json_cursor json = {start, NULL};
    gfp_span line = gfp_trim((gfp_span){start, strcspn(start, "\r\n")}), value;
    if (*start != '{' && *start != '[') return false;
    if (gfp_json_take_value(&json, 0, &value) && value.size == line.size)
        return *start == '{' || is_flat_array((gfp_json_cursor){start, NULL});
    /* A first line with a mistake, or one that is too long to see whole, gets its own error. */
    json.at = start + 1;
    bool is_cut = line.size > GFP_MAX_LINE_BYTES / 4;
    return gfp_json_peek(&json) == '"' && (is_cut || (*start == '{' && gfp_ends_with(line, "}")));
}

/* A title or a comment above the objects would have them read as comma-separated text. */
static void refuse_later_start(gfp_task *task, const gfp_reader *reader) {
    const char *at = reader->decoder->at;
    size_t n_objects = 0;
    gfp_span line;
    for (size_t number = 1; number <= TELLING_LINES && gfp_peek_line(reader->decoder, &at, &line);
         number++) {
        bool is_object = gfp_starts_with(line, "{\"") && starts_as_json_lines(line.bytes);
        n_objects = is_object ? n_objects + 1 : 0;
        if (n_objects == 2)
            gfp_fail(task, GFP_BAD_INPUT,
                     "%.200s has JSON Lines below other text: set {skip} to %zu, or set {sep} to "
                     "read it all as text.",
                     reader->decoder->name, reader->options.skip + number - 2);
    }
}

static bool is_bare(const gfp_column_plan *plan) {
    return !plan->role && !plan->type && !plan->missing.size;
}

bool gfp_begin_json_lines(gfp_task *task, gfp_reader *reader) {
    const gfp_read_options *options = &reader->options;
    const char *start = reader->decoder->at + strspn(reader->decoder->at, " \t\r\n");
    if (options->separator) return false;
    if (!starts_as_json_lines(start)) {
        refuse_later_start(task, reader);
        return false;
    }
    gfp_layout layout = options->schema.layout;
    if (*start == '{' && (layout == GFP_BASKETS || options->header == GFP_NO_HEADER))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "%.200s has JSON objects, whose keys name the columns of a table: leave out %s.",
                 reader->decoder->name, layout == GFP_BASKETS ? "the layout" : "the header option");
    reader->format = GFP_JSON_LINES;
    reader->shape.is_table = *start == '{' || layout > GFP_BASKETS;
    reader->splitter = gfp_splitter_new(task, reader, ',', options->skip + 1);
    reader->keys = gfp_dictionary_new(task, reader);
    for (size_t k = 0; reader->shape.is_table && k < options->schema.n_columns; k++)
        if (is_bare(options->schema.columns + k))
            gfp_intern(task, reader->keys,
                       column_name(gfp_span_of(options->schema.columns[k].name)));
    return true;
}
