#include "read/reader.h"

#include <stdio.h>

#include "read/arff.h"
#include "read/basket_rows.h"
#include "read/column_stream.h"
#include "read/description.h"
#include "read/json_lines.h"
#include "read/json_start.h"
#include "read/libsvm.h"
#include "read/long.h"
#include "read/orange.h"
#include "read/second_header.h"
#include "read/spmf.h"
#include "read/table_rows.h"
#include "table/coding.h"
#include "table/hints.h"
#include "util/text.h"

#define PADDING_BYTES 65536
#define MIN_COMMENT_LINES 8
#define SAMPLE_BYTES (1 << 20)

static void check_options(gfp_task *task, gfp_read_options *options) {
    bool is_long = options->schema.layout == GFP_LONG || options->item || options->transaction.size;
    if (is_long && (!options->item || !options->transaction.size))
        gfp_fail(task, GFP_BAD_ARGUMENT, "The long layout needs both {transaction} and {item}.");
    if (is_long && options->schema.layout != GFP_LONG && options->schema.layout != GFP_ANY_LAYOUT)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{transaction} and {item} go with {layout=long} only.");
    if (is_long) options->schema.layout = GFP_LONG;
    char separator = options->separator;
    if (separator == '"' || separator == '\n' || separator == '\r' || (signed char)separator < 0)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{sep} must be one ASCII character, and not a quote or a line end.");
    if (options->decimal && options->decimal != '.' && options->decimal != ',')
        gfp_fail(task, GFP_BAD_ARGUMENT, "{decimal} must be a point or a comma.");
}

static void refuse_lookalikes(gfp_task *task, const gfp_reader *reader) {
    const gfp_decoder *decoder = reader->decoder;
    gfp_span start = gfp_trim((gfp_span){decoder->at, (size_t)(decoder->end - decoder->at)});
    if (gfp_starts_folded(start, "<?xml") || gfp_starts_folded(start, "<!doctype") ||
        gfp_starts_folded(start, "<html"))
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s is HTML or XML: save it as CSV, or set {sep} to read it as text.",
                 decoder->name);
    const char *second = start.size ? start.bytes + 1 + strspn(start.bytes + 1, " \r\n\t") : "";
    if (start.size &&
        (start.bytes[0] == '{' ? *second == '"'
                               : start.bytes[0] == '[' && *second && strchr("[{\"'", *second)))
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s is JSON or a printed list, but not JSON Lines: give each record a line, "
                 "save it as CSV, pass its rows from Python, or set {sep} to read it as text.",
                 decoder->name);
}

/* Whether most lines are one quoted cell with separators inside. */
static bool is_packed(const gfp_sample *sample) {
    size_t n_packed = 0;
    for (size_t record = 0; sample->n_split == 0 && record < sample->records.size; record++) {
        uint32_t code = gfp_sample_value(sample, record, 0);
        n_packed += code != GFP_NONE && sample->kind[code] == GFP_CELL_TEXT &&
                    strpbrk(gfp_text_at(&sample->texts, code).bytes, ",;\t");
    }
    return 2 * n_packed > sample->n_filled;
}

/* The first row has a lone +, or only cells that later rows have too. */
static bool starts_with_signs(const gfp_sample *sample, size_t first) {
    const gfp_lists *records = &sample->records;
    if (first >= records->size) return false;
    bool all_recur = gfp_sample_width(sample, first) > 1;
    for (uint32_t k = 0; k < gfp_sample_width(sample, first); k++) {
        uint32_t code = gfp_list_at(records, first)[k];
        gfp_span text = gfp_text_at(&sample->texts, code);
        if (gfp_is_one_of(text, "+|++|+++")) return true;
        bool recurs = false;
        for (uint64_t at = records->offsets[first + 1];
             all_recur && !recurs && at < records->offsets[records->size]; at++)
            recurs = records->items[at] == code;
        all_recur &= recurs && text.size < 3;
    }
    return all_recur;
}

static void name_columns(gfp_task *task, gfp_reader *reader) {
    if (reader->shape.width > GFP_MAX_COLUMNS)
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s has more than the limit of 1,000,000 columns: check {sep}, or use "
                 "{layout=baskets}.",
                 reader->decoder->name);
    reader->header = gfp_text_builder_new(task, reader);
    for (size_t column = 0; column < reader->shape.width; column++) {
        char name[24];
        gfp_span text = {name, (size_t)snprintf(name, sizeof name, "c%zu", column + 1)};
        size_t cell = column - reader->shape.has_row_names;
        if (reader->shape.has_header)
            text = cell < reader->splitter->cells.size ? reader->splitter->cells.at[cell]
                                                       : gfp_span_of("");
        gfp_text_add(task, reader->header, text);
    }
}

static bool is_padded(const char *text, char separator) {
    bool is_quoted = false;
    for (size_t at = 0; separator != ' ' && at < PADDING_BYTES && text[at]; at++) {
        is_quoted ^= text[at] == '"';
        if (text[at] != ' ' || is_quoted) continue;
        if (!at || text[at - 1] == separator || text[at - 1] == '\n' || text[at + 1] == separator ||
            strchr("\r\n", text[at + 1]))
            return true;
    }
    return false;
}

/* A long block of comments would outweigh the rows in a sample, so it goes first. Its last line
 * stays, as that may be the header. Returns the number of lines taken. */
static size_t skip_comments(gfp_task *task, gfp_decoder *decoder) {
    const char *at = decoder->at, *last = at, mark = *at == '"' ? at[1] : *at;
    if (!mark || !strchr("#%!*/;", mark)) return 0;
    size_t n_lines = 0, n_above_last = 0, n_worded = 0;
    gfp_span line;
    for (const char *start = at;; start = at, n_lines++) {
        if (!gfp_peek_line(decoder, &at, &line)) return 0;
        bool is_quoted = gfp_take(&line, "\"");
        if (!line.size) continue;
        if (line.bytes[0] != mark || (is_quoted && gfp_place_of(line, "\"") == line.size)) break;
        /* Hashtags, paths and empty first cells start rows, and have no space after the mark. */
        bool is_set_off =
            line.size == 1 || line.bytes[1] == ' ' || (line.bytes[1] == mark && mark != ';');
        n_worded += is_set_off || (mark == '#' && gfp_place_of_any(line, ":=") < line.size);
        last = start;
        n_above_last = n_lines;
    }
    if (n_worded < MIN_COMMENT_LINES || 2 * n_worded < n_lines) return 0;
    decoder->at = last;
    gfp_decoder_fill(task, decoder, SAMPLE_BYTES);
    return n_above_last;
}

static void take_header(gfp_task *task, gfp_reader *reader) {
    gfp_splitter *splitter = reader->splitter;
    for (size_t k = 0; k < reader->shape.n_notes + reader->shape.has_header; k++)
        gfp_next_record(task, splitter, reader->decoder);
    if (reader->shape.is_table) name_columns(task, reader);
    for (size_t k = 0; k < reader->shape.n_extra_headers; k++) {
        gfp_next_record(task, splitter, reader->decoder);
        gfp_note_line(&reader->extra_headers, splitter->line);
    }
    if (reader->format == GFP_ORANGE) gfp_read_orange_header(task, reader);
    if (reader->format == GFP_DELIMITED && reader->shape.is_table && reader->shape.has_header)
        gfp_read_orange_prefixes(task, reader);
    splitter->long_quotes.count = 0;
    splitter->width = reader->shape.width;
    if (!reader->shape.is_table) return;
    gfp_texts names = gfp_texts_of(reader->header);
    bool *is_prose = GFP_NEW(task, reader, bool, splitter->width);
    for (size_t k = 0; k < GFP_MIN(names.size, splitter->width); k++)
        is_prose[k] = gfp_is_stated_category(&reader->options.schema, gfp_text_at(&names, k));
    splitter->is_prose = is_prose;
}

static void begin_delimited(gfp_task *task, gfp_reader *reader, char declared) {
    const gfp_read_options *options = &reader->options;
    size_t line = options->skip;
    if (!line) declared = gfp_take_separator_line(task, reader->decoder, &line);
    char separator = options->separator ? options->separator : declared;
    bool keeps_notes = options->header == GFP_NO_HEADER && options->schema.layout <= GFP_BASKETS;
    if (!keeps_notes) line += reader->n_comments = skip_comments(task, reader->decoder);
    gfp_sample *sample =
        separator ? gfp_sample_of(task, reader->decoder, separator, reader->missing, false)
                  : gfp_sample_best(task, reader->decoder, reader->missing, false);

    gfp_layout layout = options->schema.layout;
    bool names_types = false;
    for (size_t k = 0; k < options->schema.n_columns; k++)
        names_types |= options->schema.columns[k].type != GFP_ANY_TYPE ||
                       options->schema.columns[k].missing.size;
    if (layout == GFP_ANY_LAYOUT && (options->schema.bins || names_types)) layout = GFP_COLUMNS;
    if (!separator && !names_types) refuse_lookalikes(task, reader);
    bool packed = !separator && !names_types && is_packed(sample);
    if (packed)
        gfp_free(sample), sample = gfp_sample_best(task, reader->decoder, reader->missing, true);
    if (layout != GFP_BASKETS && options->header != GFP_NO_HEADER && gfp_is_orange(sample))
        reader->format = GFP_ORANGE, reader->is_converted = declared;
    reader->shape = reader->format == GFP_ORANGE
                        ? (gfp_shape){.is_table = true,
                                      .has_header = true,
                                      .width = gfp_sample_width(sample, 0)}
                        : gfp_guess_shape(task, sample, layout, options->header);
    if (reader->format == GFP_DELIMITED && reader->shape.is_table) {
        reader->totals = gfp_totals_new(task, reader, reader->shape.width);
        gfp_find_second_header(task, sample, &options->schema, reader->totals, options->skip,
                               &reader->shape);
    }
    reader->starts_with_signs =
        reader->format == GFP_ORANGE ||
        (reader->shape.has_header && starts_with_signs(sample, reader->shape.n_notes + 1));
    reader->splitter = gfp_splitter_new(task, reader, sample->separator, line + 1);
    reader->splitter->is_packed = packed;
    take_header(task, reader);
    reader->is_padded = is_padded(reader->decoder->at, sample->separator);
    gfp_free(sample);
}

/* Returns the separator that the first of the lines declares, or 0. */
static char skip_lines(gfp_task *task, gfp_reader *reader) {
    size_t line = 0, wanted = reader->options.skip;
    if (!wanted) return 0;
    gfp_decoder_fill(task, reader->decoder, 1);
    char declared = gfp_take_separator_line(task, reader->decoder, &line);
    for (gfp_span text; line < wanted;)
        if (!gfp_decoder_line(task, reader->decoder, &line, &text))
            gfp_fail(task, GFP_BAD_INPUT, "%.200s has only %zu line(s): lower {skip}.",
                     reader->decoder->name, line);
    return declared;
}

/* The line that a workbook's sheet gets above its own. */
static void take_number_marks(gfp_task *task, gfp_reader *reader) {
    gfp_decoder *decoder = reader->decoder;
    gfp_decoder_fill(task, decoder, SAMPLE_BYTES);
    gfp_span line = {decoder->at, strcspn(decoder->at, "\r\n")};
    if (!gfp_take(&line, "gfp-sheet=") || strspn(line.bytes, "01") != line.size) return;
    reader->number_marks = gfp_string_copy(task, reader, line);
    decoder->at = gfp_skip_newline(line.bytes + line.size);
    if (!reader->options.separator) reader->options.separator = ',';
}

gfp_reader *gfp_reader_begin(gfp_task *task, const gfp_source *source,
                             const gfp_read_options *options) {
    gfp_reader *reader = GFP_NEW(task, task, gfp_reader, 1);
    reader->options = *options, reader->weight_column = GFP_NONE;
    check_options(task, &reader->options);
    gfp_phase(task, "reading", source->size);
    reader->missing = gfp_missing_texts(task, reader, options->missing);
    gfp_decoder *decoder = reader->decoder =
        gfp_decoder_new(task, reader, source, options->encoding);
    if (gfp_begin_column_stream(task, reader)) return reader;
    take_number_marks(task, reader);
    char declared = skip_lines(task, reader);
    gfp_decoder_fill(task, decoder, SAMPLE_BYTES);
    /* The guesses need a few whole lines, however long they are. */
    for (size_t line = 1, seen = 0; line <= 3 && !decoder->ended && seen < GFP_MAX_LINE_BYTES / 4;
         line++) {
        while (!decoder->ended && !decoder->at[seen += strcspn(decoder->at + seen, "\r\n")])
            gfp_decoder_widen(task, decoder, line);
        seen += strspn(decoder->at + seen, "\r\n");
    }
    if (!gfp_begin_json_lines(task, reader) && !gfp_begin_arff(task, reader) &&
        !gfp_begin_spmf(task, reader) && !gfp_begin_libsvm(task, reader))
        begin_delimited(task, reader, declared);
    return reader;
}

gfp_read_options gfp_reader_settings(const gfp_reader *reader) {
    gfp_read_options options = reader->options;
    if (reader->format >= GFP_ARFF || (reader->shape.is_table && reader->shape.width == 0))
        return options;
    if (!reader->splitter->is_packed) options.separator = reader->splitter->separator;
    if (reader->shape.is_table)
        options.header = reader->shape.has_header ? GFP_HEADER : GFP_NO_HEADER;
    if (options.schema.layout == GFP_ANY_LAYOUT)
        options.schema.layout = reader->shape.is_table ? GFP_COLUMNS : GFP_BASKETS;
    return options;
}

static void describe(gfp_task *task, const gfp_reader *reader, gfp_data *data) {
    const gfp_shape *shape = &reader->shape;
    char separator = reader->splitter->separator, other[] = {'\'', separator, '\'', 0}, format[48],
         notes[48] = "", text[440];
    static const char *const formats[] = {
        NULL, "Orange", "ARFF", "SPMF", "LIBSVM with the column 'label'", "JSON Lines", "columns"};
    snprintf(format, sizeof format,
             reader->splitter->is_packed ? "%s-separated inside quotes" : "%s-separated",
             separator == ','    ? "comma"
             : separator == ';'  ? "semicolon"
             : separator == '\t' ? "tab"
             : separator == ' '  ? "space"
             : separator > ' '   ? other
                                 : "control");
    size_t n_above = reader->options.skip + reader->n_comments + shape->n_notes;
    if (n_above)
        snprintf(notes, sizeof notes, ", %zu line%s skipped above", n_above,
                 n_above == 1 ? "" : "s");
    char blanks[48] = "";
    if (reader->n_empty_baskets)
        snprintf(blanks, sizeof blanks, " (%zu blank)", reader->n_empty_baskets);
    if (reader->empty_rows.count)
        snprintf(blanks, sizeof blanks, " (and %zu empty, skipped)", reader->empty_rows.count);
    if (data->weights)
        snprintf(blanks, sizeof blanks, " (weighing %.30s)", gfp_format_count(data->total).text);
    snprintf(text, sizeof text, ", %s%s%s%s, %s", reader->format ? formats[reader->format] : format,
             reader->format == GFP_JSON_LINES ? ""
             : shape->has_header              ? ", header"
                                              : ", no header",
             notes, !shape->is_table && shape->has_row_names ? ", first column skipped" : "",
             gfp_decoder_encoding(reader->decoder));
    if (reader->is_converted) strcpy(text, ", through gfp-convert");
    gfp_describe(task, data,
                 reader->options.item ? "long"
                 : data->matrix       ? "baskets"
                                      : "table",
                 blanks, text);
}

static void tell_oddities(gfp_task *task, const gfp_reader *reader) {
    const char *name = reader->decoder->name;
    gfp_decoder_tell_doubts(task, reader->decoder);
    size_t n_above = reader->n_comments + reader->shape.n_notes;
    if (n_above && !reader->shape.has_header)
        gfp_note(task,
                 "%.200s: skipped the first %zu line(s) as a title. If they are baskets, set "
                 "{layout=baskets}, with no {header}.",
                 name, n_above);
    if (reader->shape.has_placeholders)
        gfp_note(task,
                 "%.200s: the names are taken from the line below the first header, which has "
                 "only placeholders. To choose the header, set {skip}.",
                 name);
    if (reader->extra_headers.count)
        gfp_note(task,
                 "%.200s: skipped %zu line(s) of units, questions or totals below the header, from "
                 "line %zu. If they are rows, give their columns the type category in {types}.",
                 name, reader->extra_headers.count, reader->extra_headers.first_line);
    const gfp_splitter *splitter = reader->splitter;
    if (splitter->plain_quotes.count)
        gfp_note(task,
                 "%.200s: %zu quote(s) are taken as plain text, as they would swallow whole rows, "
                 "first on line %zu. If those lines are one cell, give its column the type "
                 "category in {types}.",
                 name, splitter->plain_quotes.count, splitter->plain_quotes.first_line);
    if (splitter->long_quotes.count)
        gfp_note(task,
                 "%.200s: %zu quoted cell(s) hold lines that look like rows, first on line %zu. If "
                 "they are rows, remove the stray quote there.",
                 name, splitter->long_quotes.count, splitter->long_quotes.first_line);
    if (reader->short_rows.count)
        gfp_note(task,
                 "%.200s: %zu row(s) have too few cells, first on line %zu. The rest of each is "
                 "taken as missing.",
                 name, reader->short_rows.count, reader->short_rows.first_line);
    if (reader->notes.count)
        gfp_note(task, "%.200s: skipped %zu line(s) as notes or rulers, first line %zu.", name,
                 reader->notes.count, reader->notes.first_line);
    if (reader->empty_rows.count)
        gfp_note(task,
                 "%.200s: skipped %zu row(s) whose cells are all empty, first on line %zu. Write "
                 "NA in one cell to count such a row.",
                 name, reader->empty_rows.count, reader->empty_rows.first_line);
    if (reader->headers.count)
        gfp_note(task, "%.200s: skipped %zu repeat(s) of the header, first on line %zu.", name,
                 reader->headers.count, reader->headers.first_line);
}

gfp_data *gfp_reader_block(gfp_task *task, gfp_reader *reader, size_t memory) {
    if (reader->ended) return NULL;
    if (reader->options.item && memory)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "The long layout is not offered for streaming, as a basket's lines may be "
                 "anywhere: read the file whole.");
    gfp_phase(task, "reading", reader->decoder->source->size);
    gfp_advance(task, reader->decoder->n_read);
    gfp_data *data = reader->format == GFP_COLUMN_STREAM
                         ? gfp_read_column_stream(task, reader, memory)
                     : reader->format == GFP_JSON_LINES ? gfp_read_json_lines(task, reader, memory)
                     : reader->format == GFP_LIBSVM     ? gfp_read_libsvm(task, reader, memory)
                     : reader->shape.is_table           ? gfp_read_table(task, reader, memory)
                                                        : gfp_read_baskets(task, reader, memory);
    if (!reader->has_told_na) reader->has_told_na = gfp_hint_at_lost_codes(task, data);
    if (reader->options.item) data = gfp_group_long(task, data, &reader->options);
    data->is_block = !reader->ended || reader->n_blocks;
    reader->n_blocks++;
    describe(task, reader, data);
    if (reader->ended) tell_oddities(task, reader);
    return data;
}
