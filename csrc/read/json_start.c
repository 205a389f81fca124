#include "read/json_start.h"

#include "read/json_rows.h"

#define TELLING_LINES 30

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

/* In baskets, what is ignored may be an item, so the caller leaves it out. */
static void ask_for_table(gfp_task *task, gfp_reader *reader, bool are_arrays) {
    gfp_schema asked = reader->options.schema, *table = &reader->options.schema;
    if (asked.layout == GFP_LONG) {
        reader->options.item = NULL;
        *table = (gfp_schema){.layout = GFP_TABLE};
    }
    if (asked.layout > GFP_BASKETS || (!are_arrays && !asked.layout)) return;
    gfp_column_plan *plans = GFP_RAW(task, reader, gfp_column_plan, asked.n_columns);
    *table = (gfp_schema){are_arrays ? GFP_TABLE : GFP_ANY_LAYOUT, asked.bins, 0, plans};
    for (size_t k = 0; k < asked.n_columns; k++)
        if (asked.columns[k].role != GFP_IGNORED) plans[table->n_columns++] = asked.columns[k];
}

bool gfp_begin_json_lines(gfp_task *task, gfp_reader *reader) {
    const gfp_read_options *options = &reader->options;
    const char *start = reader->decoder->at + strspn(reader->decoder->at, " \t\r\n");
    if (options->separator) return false;
    if (!starts_as_json_lines(start)) {
        refuse_later_start(task, reader);
        return false;
    }
    if (options->keeps_json_types) ask_for_table(task, reader, *start == '[');
    gfp_layout layout = options->schema.layout;
    if (*start == '{' && layout == GFP_BASKETS)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "%.200s has JSON objects, whose keys name the columns of a table: leave out the "
                 "layout.",
                 reader->decoder->name);
    if (options->header == (*start == '{' ? GFP_NO_HEADER : GFP_HEADER))
        gfp_note(task,
                 "%.200s is a JSON Lines file, so the header option cannot apply: leave that out.",
                 reader->decoder->name);
    reader->format = GFP_JSON_LINES;
    reader->shape.is_table = *start == '{' || layout > GFP_BASKETS;
    reader->splitter = gfp_splitter_new(task, reader, ',', options->skip + 1);
    reader->keys = gfp_dictionary_new(task, reader);
    for (size_t k = 0; reader->shape.is_table && k < options->schema.n_columns; k++)
        if (is_bare(options->schema.columns + k))
            gfp_intern(task, reader->keys,
                       gfp_json_column_name(gfp_span_of(options->schema.columns[k].name)));
    return true;
}
