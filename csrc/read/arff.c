#include "read/arff.h"

#include <math.h>

#include "util/text.h"

/* Takes what follows a backslash, as Java's StreamTokenizer does for Weka. */
static char *unescape(gfp_span text, size_t *at, char *out) {
    static const char letters[] = "abfnrtv", meanings[] = "\a\b\f\n\r\t\v";
    uint32_t code = 0;
    size_t start = *at;
    for (; *at < GFP_MIN(text.size, start + 3) && (text.bytes[*at] & ~7) == '0' && code < 32; ++*at)
        code = 8 * code + (uint32_t)(text.bytes[*at] - '0');
    if (*at > start) return code ? gfp_put_utf8(out, code) : out;
    const char *letter = strchr(letters, text.bytes[(*at)++]);
    return *out = letter ? meanings[letter - letters] : text.bytes[start], out + 1;
}

static bool is_quote(char c) {
    return c == '\'' || c == '"';
}

/* Takes a word, which may be quoted, from the start of `text`, and copies it to *room. A bare `?`
 * is a missing value, and comes back empty. */
static gfp_span take_word(gfp_span *text, const char *stops, char **room) {
    *text = gfp_trim(*text);
    char quote = text->size && is_quote(text->bytes[0]) ? text->bytes[0] : 0, *start = *room;
    size_t at = quote != 0;
    while (at < text->size &&
           (quote ? text->bytes[at] != quote : !strchr(stops, text->bytes[at]))) {
        char next = text->bytes[at++];
        if (quote && next == '\\' && at < text->size)
            *room = unescape(*text, &at, *room);
        else
            *(*room)++ = next;
    }
    *text = gfp_trim(gfp_span_from(*text, at + (quote && at < text->size)));
    gfp_span word = gfp_trim((gfp_span){start, (size_t)(*room - start)});
    return !quote && gfp_is_one_of(word, "?") ? gfp_span_to(word, 0) : word;
}

static bool is_over(gfp_span rest) {
    return rest.size == 0 || rest.bytes[0] == '%';
}

/* Declared values are categories, unless they may be one-hot. The first is a sparse row's default.
 */
static gfp_span take_nominal(gfp_span values, char *room, gfp_declaration *declared) {
    gfp_span first = {room, 0};
    const char *stops = gfp_place_of(values, ",") < gfp_place_of(values, "}") ? ",}" : " \t,}";
    for (size_t n = 0; values.size && values.bytes[0] != '}'; n++) {
        gfp_span value = take_word(&values, stops, &room);
        if (n == 0) first = value;
        if (!gfp_is_one_of(value, "0|1|true|false")) declared->type = GFP_TYPE_CATEGORY;
        gfp_take(&values, ",");
    }
    return first;
}

/* Only a pattern that does not start with four digits of a year leaves any doubt. */
static void take_date_pattern(gfp_task *task, gfp_span name, gfp_span pattern,
                              gfp_declaration *declared) {
    pattern = gfp_span_from(pattern, gfp_place_of_any(pattern, "dMy"));
    if (!pattern.size || gfp_starts_with(pattern, "yyyy")) return;
    declared->type = pattern.bytes[0] == 'y' ? GFP_TYPE_CATEGORY : GFP_TYPE_TIME;
    if (declared->type == GFP_TYPE_TIME)
        declared->reading = pattern.bytes[0] == 'd' ? GFP_COMMA_DAY_FIRST : GFP_POINT_MONTH_FIRST;
    else
        gfp_note(task,
                 "The dates in '%.*s' start with a year of two digits, so they are kept as text: "
                 "write four to use them as dates.",
                 GFP_QUOTE(name));
}

static void add_attribute(gfp_task *task, gfp_reader *reader, gfp_span rest, size_t line) {
    gfp_mark mark = gfp_arena_mark(task);
    char *room = GFP_PUSH(task, char, rest.size + 1);
    gfp_span name = take_word(&rest, " \t{", &room);
    if (rest.size == 0 || gfp_starts_folded(rest, "relational"))
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s needs an attribute's name and a type that is numeric, "
                 "nominal, string or date.",
                 line, reader->decoder->name);
    if (++reader->shape.width > GFP_MAX_COLUMNS)
        gfp_fail(task, GFP_BAD_INPUT, "%.200s has more than the limit of 1,000,000 columns.",
                 reader->decoder->name);
    gfp_text_add(task, reader->header, name);
    bool is_nominal = gfp_take(&rest, "{");
    gfp_declaration declared = {.has_exact_values = is_nominal};
    if (!is_nominal && gfp_starts_folded(rest, "date"))
        take_date_pattern(task, name, gfp_span_from(gfp_span_to(rest, gfp_place_of(rest, "%")), 4),
                          &declared);
    gfp_text_add(task, reader->defaults,
                 is_nominal ? take_nominal(rest, room, &declared) : gfp_span_of("0"));
    GFP_APPEND(task, reader, reader->declared, declared);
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
    reader->format = GFP_ARFF;
    reader->shape = (gfp_shape){.is_table = true, .has_header = true};
    reader->header = gfp_text_builder_new(task, reader);
    reader->defaults = gfp_text_builder_new(task, reader);
    size_t line = reader->options.skip;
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
    reader->splitter = gfp_splitter_new(
        task, reader, reader->options.separator ? reader->options.separator : ',', line + 1);
    return true;
}

/* Returns whether the rest of the line is a weight such as {5}, a comment, or nothing. */
static bool take_ending(gfp_reader *reader, gfp_span rest) {
    gfp_take(&rest, ",");
    rest = gfp_trim(rest);
    size_t end = gfp_place_of(rest, "}");
    if (!gfp_starts_with(rest, "{") || end == rest.size) return is_over(rest);
    reader->weight = gfp_trim((gfp_span){rest.bytes + 1, end - 1});
    return !isnan(gfp_parse_number(reader->weight, '.')) &&
           is_over(gfp_trim(gfp_span_from(rest, end + 1)));
}

/* Returns whether the line has a value per attribute, where `stops` end a value. */
static bool split_dense(gfp_task *task, gfp_reader *reader, gfp_span text, const char *stops) {
    gfp_splitter *record = reader->splitter;
    char *room = record->unescaped.at;
    record->cells.size = reader->weight.size = 0;
    for (bool has_more = true; has_more && record->cells.size <= reader->shape.width;) {
        if (record->cells.size == reader->shape.width && take_ending(reader, text)) return true;
        size_t before = text.size;
        GFP_APPEND(task, record, record->cells, take_word(&text, stops, &room));
        has_more = gfp_take(&text, (char[]){record->separator, 0}) ||
                   (!is_over(text) && text.size < before &&
                    (strchr(stops, ' ') || record->cells.size == reader->shape.width));
    }
    return record->cells.size == reader->shape.width;
}

/* Weka separates values by commas or white space, and starts a comment at any %. Other writers
 * leave spaces and % unquoted in values, so whichever reading fits the header is taken. */
static void read_dense(gfp_task *task, gfp_reader *reader, gfp_span text) {
    char separator = reader->splitter->separator;
    const char *plain = (char[]){separator, '%', '{', 0};
    if (!split_dense(task, reader, text, plain) &&
        !split_dense(task, reader, text, (char[]){separator, '%', ' ', '\t', '{', 0}) &&
        !split_dense(task, reader, text, (char[]){separator, 0}))
        split_dense(task, reader, text, plain);
}

static void read_sparse(gfp_task *task, gfp_reader *reader, gfp_span text) {
    gfp_splitter *record = reader->splitter;
    gfp_texts defaults = gfp_texts_of(reader->defaults);
    record->cells.size = reader->weight.size = 0;
    for (size_t k = 0; k < defaults.size; k++)
        GFP_APPEND(task, record, record->cells, gfp_text_at(&defaults, k));
    char *room = record->unescaped.at;
    bool valid = true;
    while (valid && (text = gfp_trim(text)).size && text.bytes[0] != '}') {
        double column = gfp_parse_number(take_word(&text, " \t,}", &room), '.');
        gfp_span value = take_word(&text, ",}", &room);
        valid = column >= 0 && column < (double)defaults.size && column == floor(column) &&
                (gfp_take(&text, ",") || gfp_starts_with(text, "}"));
        if (valid) record->cells.at[(size_t)column] = value;
    }
    if (!valid || !gfp_take(&text, "}") || !take_ending(reader, gfp_trim(text)))
        gfp_fail(task, GFP_BAD_INPUT,
                 "Line %zu of %.200s is not a sparse ARFF row: it needs pairs of a column number "
                 "below %zu and a value, in braces.",
                 record->line, reader->decoder->name, defaults.size);
}

bool gfp_next_arff_row(gfp_task *task, gfp_reader *reader) {
    gfp_splitter *record = reader->splitter;
    gfp_span text = {0};
    while (is_over(text)) {
        record->line = record->next_line;
        if (!gfp_decoder_line(task, reader->decoder, &record->next_line, &text)) return false;
        text = gfp_trim(text);
    }
    GFP_RESERVE(task, record, record->unescaped, text.size);
    (gfp_take(&text, "{") ? read_sparse : read_dense)(task, reader, text);
    return true;
}
