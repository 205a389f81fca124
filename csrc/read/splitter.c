#include "read/splitter.h"

#include "read/stops.h"
#include "util/dictionary.h"
#include "util/text.h"

#define MIN_TELLING_SEPARATORS 8

gfp_splitter *gfp_splitter_new(gfp_task *task, void *owner, char separator, size_t first_line) {
    gfp_splitter *splitter = GFP_NEW(task, owner, gfp_splitter, 1);
    splitter->separator = separator;
    splitter->next_line = first_line;
    return splitter;
}

static inline bool ends_line(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

static inline bool ends_cell(char c, char separator) {
    return c == separator || ends_line(c) || (separator == ' ' && c == '\t');
}

static inline const char *skip_padding(const char *at, char separator) {
    while (*at == ' ' || (*at == '\t' && separator != '\t')) at++;
    return at;
}

static inline const char *end_of_plain_cell(const char *at, char separator) {
    for (;; at += GFP_STRIDE)
        for (uint64_t stops = gfp_stops_in(at, separator); stops; stops &= stops - 1)
            if (ends_cell(at[gfp_lowest_bit(stops)], separator)) return at + gfp_lowest_bit(stops);
}

static inline gfp_span trimmed(const char *start, const char *end) {
    start += start < end && *start == ' ';
    gfp_span cell = {start, (size_t)(end - start)};
    return !cell.size || ((signed char)start[0] > ' ' && (signed char)end[-1] > ' ')
               ? cell
               : gfp_trim(cell);
}

/* Takes the cells that a separator ends, up to a quote or a control character, and returns the
 * start of the next. It only saves time: one mask of stops serves several cells. */
static inline const char *take_plain_cells(gfp_task *task, gfp_splitter *splitter,
                                           const char *start) {
    char separator = splitter->separator;
    for (const char *at = start; splitter->cells.size < GFP_MAX_CELLS - GFP_STRIDE;
         at += GFP_STRIDE) {
        GFP_RESERVE(task, splitter, splitter->cells, GFP_STRIDE);
        gfp_span *cell = splitter->cells.at + splitter->cells.size;
        uint64_t stops = gfp_stops_in(at, separator);
        for (const char *end; stops && *(end = at + gfp_lowest_bit(stops)) == separator;
             stops &= stops - 1) {
            *cell = trimmed(start, end);
            cell += separator != ' ' || end > start;
            start = end + 1;
        }
        splitter->cells.size = (size_t)(cell - splitter->cells.at);
        if (stops) break;
    }
    return start;
}

typedef struct {
    const char *end; /* after the closing quote; NULL if there is none */
    gfp_span text;
    size_t n_lines;
    bool has_inner_quotes; /* doubled, and unlike an empty cell: its writer knows how to quote */
} quoted;

/* Some writers put a backslash before a quote instead of doubling it. */
static bool is_backslash_escape(const gfp_splitter *splitter, const char *at, char quote,
                                bool seen_one) {
    if (at[0] != '\\' || !at[1]) return false;
    return at[1] == quote &&
           (seen_one || (at[2] != quote && !ends_cell(at[2], splitter->separator)));
}

static quoted take_quoted(gfp_task *task, gfp_splitter *splitter, const char *at,
                          const char *limit) {
    char quote = *at++, *out = NULL;
    quoted cell = {.text = {at, 0}};
    for (bool backslashes = false; *at; at++) {
        bool escaped = is_backslash_escape(splitter, at, quote, backslashes);
        bool doubled = at[0] == quote && at[1] == quote, is_return = at[0] == '\r';
        if (*at == quote && !doubled) {
            cell.end = at + 1;
            break;
        }
        if (!out && (escaped || doubled || is_return)) {
            /* The first such cell reserves room for the rest of the record, so none ever moves. */
            if (splitter->unescaped.size == 0)
                GFP_RESERVE(task, splitter, splitter->unescaped, (size_t)(limit - cell.text.bytes));
            cell.text.bytes = out = memcpy(splitter->unescaped.at + splitter->unescaped.size,
                                           cell.text.bytes, cell.text.size);
        }
        backslashes |= escaped;
        cell.has_inner_quotes |= doubled && !ends_cell(at[-1], splitter->separator) &&
                                 !ends_cell(at[2], splitter->separator);
        at += escaped || doubled || (is_return && at[1] == '\n');
        cell.n_lines += *at == '\n' || *at == '\r';
        if (out) out[cell.text.size] = is_return ? '\n' : *at;
        cell.text.size++;
    }
    if (out) splitter->unescaped.size += cell.text.size;
    return cell;
}

typedef enum { PROSE, LIKE_ROWS, WHOLE_ROWS } quoted_lines;

/* What the lines of a quoted cell would be if its quotes were plain text. */
static quoted_lines kind_of_lines(const gfp_splitter *splitter, const char *at, size_t n_breaks) {
    if (!splitter->width) return LIKE_ROWS;
    size_t column = splitter->cells.size - 1;
    if (splitter->width == 1 || splitter->separator == ' ' ||
        (splitter->is_prose && column < splitter->width && splitter->is_prose[column]))
        return PROSE;
    size_t n_whole = 0;
    bool ends_fit = true;
    for (size_t line = 0; line <= n_breaks; line++) {
        size_t n_cells = line ? 1 : splitter->cells.size;
        for (; !ends_line(*at); at++) n_cells += *at == splitter->separator;
        at = gfp_skip_newline(at);
        n_whole += n_cells == splitter->width;
        if (line == 0 || line == n_breaks) ends_fit &= n_cells == splitter->width;
    }
    if (10 * n_whole < 8 * n_breaks) return PROSE;
    /* A few lines of prose may have the right number of commas by chance. */
    size_t n_separators = n_whole * (splitter->width - 1);
    if (splitter->separator != '\t' && n_separators < MIN_TELLING_SEPARATORS) return PROSE;
    return ends_fit ? WHOLE_ROWS : n_breaks > 2 ? LIKE_ROWS : PROSE;
}

static gfp_split_outcome split(gfp_task *task, gfp_splitter *splitter, const gfp_decoder *window,
                               const char **start) {
    char separator = splitter->separator;
    size_t n_lines = 0;
    quoted_lines oddest = PROSE;
    splitter->cells.size = splitter->unescaped.size = 0;
    const char *at = take_plain_cells(task, splitter, *start);
    splitter->line = splitter->next_line;
    for (;; at++) {
        at = skip_padding(at, separator);
        if (separator == ' ' && ends_line(*at)) break;
        if (splitter->cells.size == GFP_MAX_CELLS) return GFP_SPLIT_TOO_WIDE;
        GFP_RESERVE(task, splitter, splitter->cells, 1);
        gfp_span *cell = splitter->cells.at + splitter->cells.size++;
        const char *end = NULL;
        if (*at == '"') {
            quoted found = take_quoted(task, splitter, at, window->end);
            end = !found.end || separator == ' ' ? found.end : skip_padding(found.end, separator);
            if (!window->ended && (!end || end == window->end)) return GFP_SPLIT_SHORT;
            quoted_lines lines = PROSE;
            if (end && found.n_lines && !found.has_inner_quotes) {
                if (!window->ended && !end[strcspn(end, "\r\n")]) return GFP_SPLIT_SHORT;
                lines = kind_of_lines(splitter, at, found.n_lines);
                oddest = GFP_MAX(oddest, lines);
            }
            if (lines == WHOLE_ROWS) {
                end = NULL;
                found.n_lines = 0;
            } else if (!end || (found.n_lines && !ends_cell(*end, separator))) {
                splitter->line += n_lines;
                return GFP_SPLIT_UNCLOSED;
            }
            /* Text after the closing quote, as in `"5" pipe`, makes the quotes part of the cell. */
            if (end && !ends_cell(*end, separator)) splitter->n_stray_quotes++, end = NULL;
            *cell = gfp_trim(found.text);
            n_lines += found.n_lines;
        }
        if (!end) *cell = trimmed(at, end = end_of_plain_cell(at, separator));
        if (ends_line(*(at = end))) break;
    }
    if (!window->ended && window->end - at < 3) return GFP_SPLIT_SHORT;
    *start = gfp_skip_newline(at);
    splitter->next_line += n_lines + 1;
    if (oddest)
        gfp_note_line(oddest == WHOLE_ROWS ? &splitter->plain_quotes : &splitter->long_quotes,
                      splitter->line);
    return GFP_SPLIT_DONE;
}

static gfp_split_outcome unpack(gfp_task *task, gfp_splitter *splitter) {
    gfp_span cell = splitter->cells.at[0];
    size_t line = splitter->line, next_line = splitter->next_line;
    GFP_RESERVE(task, splitter, splitter->unpacked, cell.size + GFP_PADDING);
    char *text = splitter->unpacked.at;
    for (size_t k = 0; k < cell.size; k++) text[k] = cell.bytes[k] == '\n' ? ' ' : cell.bytes[k];
    gfp_decoder window = {
        .at = text, .end = memset(text + cell.size, 0, GFP_PADDING), .ended = true};
    gfp_split_outcome outcome = split(task, splitter, &window, &window.at);
    splitter->line = line, splitter->next_line = next_line;
    return outcome;
}

gfp_split_outcome gfp_split_record(gfp_task *task, gfp_splitter *splitter,
                                   const gfp_decoder *window, const char **at) {
    gfp_split_outcome outcome = split(task, splitter, window, at);
    return splitter->is_packed && outcome == GFP_SPLIT_DONE && splitter->cells.size == 1
               ? unpack(task, splitter)
               : outcome;
}

bool gfp_next_record(gfp_task *task, gfp_splitter *splitter, gfp_decoder *decoder) {
    for (;; gfp_decoder_widen(task, decoder, splitter->line)) {
        if (decoder->at == decoder->end && decoder->ended) return false;
        switch (gfp_split_record(task, splitter, decoder, &decoder->at)) {
        case GFP_SPLIT_DONE:
            return true;
        case GFP_SPLIT_SHORT:
            continue;
        case GFP_SPLIT_UNCLOSED:
            gfp_fail(task, GFP_BAD_INPUT,
                     "Line %zu of %.200s opens a quote that is not closed: close it, and double "
                     "any quote inside a cell.",
                     splitter->line, decoder->name);
        case GFP_SPLIT_TOO_WIDE:
            gfp_fail(task, GFP_BAD_INPUT,
                     "Line %zu of %.200s has more than the limit of 4,000,000 cells: check {sep} "
                     "and the line ends.",
                     splitter->line, decoder->name);
        }
    }
}

size_t gfp_filled_width(const gfp_splitter *splitter) {
    size_t width = splitter->cells.size;
    while (width && splitter->cells.at[width - 1].size == 0) width--;
    return width;
}

char gfp_take_separator_line(gfp_task *task, gfp_decoder *decoder, size_t *line) {
    gfp_span first = {decoder->at, strcspn(decoder->at, "\r\n")};
    bool is_quoted = first.size && first.bytes[0] == '"';
    first = gfp_span_from(first, is_quoted);
    if (first.size < 5 || !gfp_starts_folded(first, "sep=") || (signed char)first.bytes[4] < 0 ||
        first.bytes[4] == '"')
        return 0;
    char separator = first.bytes[4];
    for (size_t at = 5 + is_quoted; at < first.size; at++)
        if (first.bytes[at] != separator && first.bytes[at] != ' ') return 0;
    gfp_decoder_line(task, decoder, line, &first);
    return separator;
}
