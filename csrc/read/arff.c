#include "read/arff.h"

#include <math.h>

#include "util/text.h"

/* Takes a word, which may be quoted, from the start of `text`. Escapes are undone in `room`. */
static gfp_span take_word(gfp_span *text, const char *stops, char *room) {
    *text = gfp_trim(*text);
    char quote =
        text->size && (text->bytes[0] == '\'' || text->bytes[0] == '"') ? text->bytes[0] : 0;
    size_t at = quote != 0, size = 0;
    for (; at < text->size && (quote ? text->bytes[at] != quote : !strchr(stops, text->bytes[at]));
         at++) {
        at += quote && text->bytes[at] == '\\' && at + 1 < text->size;
        room[size++] = text->bytes[at];
    }
    *text = gfp_trim(gfp_span_from(*text, at + (quote && at < text->size)));
    return gfp_trim((gfp_span){room, size});
}

static void add_attribute(gfp_task *task, gfp_reader *reader, gfp_span rest, size_t line) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_span name = take_word(&rest, " \t{", GFP_PUSH(task, char, rest.size + 1));
    if (rest.size == 0 || gfp_starts_folded(rest, "relational"))
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s needs an attribute's name and a type that is numeric, "
                 "nominal, string or date.",
                 line, reader->decoder->name);
    if (++reader->shape.width > GFP_MAX_COLUMNS)
        gfp_fail(task, GFP_BAD_INPUT, "%.200s has more than the limit of 1,000,000 columns.",
                 reader->decoder->name);
    gfp_text_add(task, reader->header, name);
    bool is_nominal = rest.bytes[0] == '{';
    rest = gfp_span_from(rest, 1);
    gfp_text_add(task, reader->defaults,
                 is_nominal ? take_word(&rest, ",}", GFP_PUSH(task, char, rest.size + 1))
                            : gfp_span_of("0"));
    gfp_arena_rewind(task, mark);
}

static bool starts_as_arff(const char *at) {
    while (*(at += strspn(at, " \t\r\n")) == '%') at += strcspn(at, "\r\n");
    gfp_span word = {at, strcspn(at, " \t\r\n")};
    return gfp_is_one_of(word, "@relation|@attribute");
}

bool gfp_begin_arff(gfp_task *task, gfp_reader *reader) {
    gfp_decoder *decoder = reader->decoder;
    if (!starts_as_arff(decoder->at) || reader->options.schema.layout == GFP_BASKETS) return false;
    reader->format = "ARFF";
    reader->shape = (gfp_shape){.is_table = true, .has_header = true};
    reader->header = gfp_text_builder_new(task, reader);
    reader->defaults = gfp_text_builder_new(task, reader);
    size_t line = 0;
    for (gfp_span text = {0}; !gfp_starts_folded(text, "@data");) {
        if (!gfp_decoder_line(task, decoder, &line, &text))
            gfp_fail(task, GFP_BAD_INPUT, "%.200s starts as ARFF but has no @data line.",
                     decoder->name);
        text = gfp_trim(text);
        if (gfp_starts_folded(text, "@attribute"))
            add_attribute(task, reader, gfp_span_from(text, 10), line);
        else if (text.size && text.bytes[0] != '%' && text.bytes[0] != '@')
            gfp_fail(task, GFP_BAD_INPUT,
                     "Line %zu of %.200s is neither a comment nor a declaration: keep each "
                     "attribute on one line, and put @data above the rows.",
                     line, decoder->name);
    }
    gfp_decoder_fill(task, decoder, 1 << 16);
    char separator = reader->options.separator ? reader->options.separator
                     : !strchr(decoder->at, ',') && strchr(decoder->at, '\t') ? '\t'
                                                                              : ',';
    reader->splitter = gfp_splitter_new(task, reader, separator, line + 1);
    reader->splitter->is_arff = true;
    return true;
}

void gfp_expand_sparse_row(gfp_task *task, gfp_reader *reader) {
    gfp_splitter *record = reader->splitter;
    gfp_texts defaults = gfp_texts_of(reader->defaults);
    gfp_span text;
    record->line = record->next_line;
    gfp_decoder_line(task, reader->decoder, &record->next_line, &text);
    record->cells.size = record->unescaped.size = 0;
    for (size_t k = 0; k < defaults.size; k++)
        GFP_APPEND(task, record, record->cells, gfp_text_at(&defaults, k));
    GFP_RESERVE(task, record, record->unescaped, text.size);
    char *room = record->unescaped.at;
    bool valid = true;
    for (text = gfp_trim(gfp_span_from(gfp_trim(text), 1));
         valid && text.size && text.bytes[0] != '}';) {
        double column = gfp_parse_number(take_word(&text, " \t,}", room), '.');
        gfp_span value = take_word(&text, ",}", room);
        room += value.size + (size_t)(value.bytes - room);
        valid = column >= 0 && column < (double)defaults.size && column == floor(column) &&
                text.size && strchr(",}", text.bytes[0]);
        if (valid) record->cells.at[(size_t)column] = value;
        if (valid && text.bytes[0] == ',') text = gfp_trim(gfp_span_from(text, 1));
    }
    if (!valid || text.size != 1)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s is not a sparse ARFF row: it needs pairs of a column number "
                 "below %zu and a value, in braces, with no weight.",
                 record->line, reader->decoder->name, defaults.size);
}
