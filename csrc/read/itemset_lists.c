#include "read/itemset_lists.h"

#include <stdlib.h>

#include "read/sample.h"
#include "util/text.h"

#define MAX_JOINED_BYTES 256

typedef struct {
    gfp_decoder *decoder;
    gfp_dictionary *names, *known; /* known: the items of baskets, or the columns of a table */
    bool is_table;
    gfp_list_builder *sets;
    GFP_VECTOR(char) name;
} listing;

/* ---- JSON Lines ----------------------------------------------------------------------------- */

static bool take_hex(const char **at, uint32_t *code) {
    char digits[5] = {0};
    if (strspn(*at, "0123456789abcdefABCDEF") < 4) return false;
    *code = (uint32_t)strtoul(memcpy(digits, *at, 4), NULL, 16);
    *at += 4;
    return true;
}

static bool take_escape(const char **at, uint32_t *code) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    char letter = *(*at)++;
    const char *simple = letter ? strchr(letters, letter) : NULL;
    if (simple) return *code = (uint32_t)meanings[simple - letters], true;
    uint32_t low;
    if (letter != 'u' || !take_hex(at, code)) return false;
    if ((*code & ~0x7FFu) != 0xD800) return *code != 0;
    if (*code >= 0xDC00 || (*at)[0] != '\\' || (*at)[1] != 'u' || (*at += 2, !take_hex(at, &low)) ||
        (low & ~0x3FFu) != 0xDC00)
        return false;
    *code = 0x10000 + ((*code & 0x3FF) << 10 | (low & 0x3FF));
    return true;
}

/* Takes a string or a number into list->name, which has room for the line. NULL if it is neither.
 */
static const char *take_scalar(listing *list, const char *at, const char *end) {
    char *out = list->name.at;
    if (*at != '"') {
        list->name.size = strspn(at, "-+.0123456789eE");
        return list->name.size ? memcpy(out, at, list->name.size), at + list->name.size : NULL;
    }
    for (at++; at < end && *at != '"';) {
        uint32_t code;
        if (*at != '\\')
            *out++ = *at++;
        else if (at++, take_escape(&at, &code))
            out = gfp_put_utf8(out, code);
        else
            return NULL;
    }
    list->name.size = (size_t)(out - list->name.at);
    return at < end ? at + 1 : NULL;
}

/* The first array on the line is the itemset. */
static bool take_json_line(gfp_task *task, listing *list, gfp_span line) {
    const char *at = line.bytes, *end = line.bytes + line.size;
    list->name.size = 0;
    GFP_RESERVE(task, list, list->name, line.size);
    while (at && at < end && *at != '[') at = *at == '"' ? take_scalar(list, at, end) : at + 1;
    for (bool first = true; at && at < end && *at != ']'; first = false) {
        at += 1 + strspn(at + 1, " \t");
        if (first && *at == ']') break;
        if (!(at = take_scalar(list, at, end))) return false;
        gfp_list_push(task, list->sets,
                      gfp_intern(task, list->names, (gfp_span){list->name.at, list->name.size}));
        at += strspn(at, " \t");
        if (*at != ',' && *at != ']') return false;
    }
    gfp_list_end(task, list->sets);
    return at && at < end;
}

static void take_json(gfp_task *task, listing *list) {
    gfp_span text;
    for (size_t line = 0; gfp_decoder_line(task, list->decoder, &line, &text);)
        if (gfp_trim(text).size && !take_json_line(task, list, text))
            gfp_fail(task, GFP_BAD_INPUT,
                     "Line %zu of %.200s is not JSON with a list of items, such as [\"milk\", "
                     "\"bread\"].",
                     line, list->decoder->name);
}

/* ---- Delimited lines ------------------------------------------------------------------------ */

static bool is_known(const listing *list, gfp_span name) {
    if (gfp_lookup(list->known, name) != GFP_NONE) return true;
    for (size_t end = 1; list->is_table && end < name.size; end++)
        if (strchr("=<>", name.bytes[end]) &&
            gfp_lookup(list->known, gfp_trim((gfp_span){name.bytes, end})) != GFP_NONE)
            return true;
    return false;
}

/* The separator that yields most items of the data: that settles whether a space is inside a name.
 */
static char choose_separator(gfp_task *task, const listing *list, const gfp_dictionary *missing) {
    gfp_sample *sample = gfp_sample_best(task, list->decoder, missing);
    char best = sample->separator;
    size_t most = 0;
    for (const char *separator = "?,;\t|& "; *separator; separator++) {
        if (*separator != '?') sample = gfp_sample_of(task, list->decoder, *separator, missing);
        size_t n_known = 0;
        for (uint64_t at = 0; at < sample->records.offsets[sample->records.size]; at++)
            n_known += is_known(list, gfp_text_at(&sample->texts, sample->records.items[at]));
        bool wins =
            sample->separator == ' '
                ? n_known > most && (best == ' ' || !list->is_table || n_known > most + most / 2)
                : n_known > most || (best == ' ' && n_known == most && most);
        if (wins) most = n_known, best = sample->separator;
        gfp_free(sample);
    }
    return best;
}

/* The comma in `age=[30,45)` separates nothing. */
static bool opens_interval(gfp_span cell, gfp_span next) {
    size_t start = cell.size;
    while (start && cell.bytes[start - 1] != '[' && cell.bytes[start - 1] != '(') start--;
    if (start < 2 || cell.bytes[start - 2] != '=' || next.size < 2 ||
        !strchr(")]", next.bytes[next.size - 1]))
        return false;
    double low = gfp_parse_number(gfp_span_from(cell, start), '.'),
           high = gfp_parse_number((gfp_span){next.bytes, next.size - 1}, '.');
    return low <= high;
}

static void take_cells(gfp_task *task, listing *list, const gfp_splitter *record) {
    for (size_t k = 0; k < record->cells.size; k++) {
        gfp_span name = record->cells.at[k];
        if (name.size == 0) continue;
        if (record->separator == ',' && k + 1 < record->cells.size &&
            opens_interval(name, record->cells.at[k + 1])) {
            gfp_span rest = record->cells.at[++k];
            list->name.size = 0;
            GFP_EXTEND(task, list, list->name, name.bytes, name.size);
            GFP_APPEND(task, list, list->name, ',');
            GFP_EXTEND(task, list, list->name, rest.bytes, rest.size);
            name = (gfp_span){list->name.at, list->name.size};
        }
        gfp_list_push(task, list->sets, gfp_intern(task, list->names, name));
    }
    gfp_list_end(task, list->sets);
}

/* What --format csv writes: the first cell has the items, joined by " & ". */
static void take_own_csv(gfp_task *task, listing *list) {
    gfp_splitter *record = gfp_splitter_new(task, list, ',', 1);
    gfp_next_record(task, record, list->decoder);
    while (gfp_next_record(task, record, list->decoder)) {
        if (gfp_filled_width(record) == 0) continue;
        gfp_span rest = record->cells.at[0];
        if (rest.size > 1 && rest.bytes[0] == '\'' && strchr("=+-@", rest.bytes[1]))
            rest = gfp_span_from(rest, 1);
        while (rest.size) {
            /* An item may hold an ampersand itself, so the longest piece that the data has wins. */
            size_t size = 0;
            for (size_t end = 1; end <= GFP_MIN(rest.size, size ? MAX_JOINED_BYTES : SIZE_MAX);
                 end++) {
                bool ends_piece =
                    end == rest.size || gfp_starts_folded(gfp_span_from(rest, end), " & ");
                bool next_is_item =
                    size && list->is_table && is_known(list, gfp_span_from(rest, size + 3));
                if (ends_piece &&
                    (!size || (!next_is_item && is_known(list, (gfp_span){rest.bytes, end}))))
                    size = end;
            }
            gfp_list_push(task, list->sets,
                          gfp_intern(task, list->names, (gfp_span){rest.bytes, size}));
            rest = gfp_span_from(rest, GFP_MIN(size + 3, rest.size));
        }
        gfp_list_end(task, list->sets);
    }
}

static void take_delimited(gfp_task *task, listing *list) {
    const gfp_dictionary *missing = gfp_missing_spellings(task, list, NULL);
    size_t line = 0;
    char declared = gfp_take_separator_line(task, list->decoder, &line);
    gfp_splitter *record = gfp_splitter_new(
        task, list, declared ? declared : choose_separator(task, list, missing), line + 1);
    while (gfp_next_record(task, record, list->decoder)) {
        if (gfp_filled_width(record) == 0) continue;
        gfp_span first = record->cells.at[0];
        bool is_heading = gfp_filled_width(record) == 1 && list->sets->offsets.size == 1 &&
                          gfp_is_one_of(first, "itemset|itemsets|items");
        if ((is_heading || gfp_is_one_of(first, "#") || gfp_starts_folded(first, "# ")) &&
            !is_known(list, first))
            continue;
        take_cells(task, list, record);
    }
}

gfp_result *gfp_parse_itemsets(gfp_task *task, const gfp_source *source, const char *encoding,
                               const gfp_data *data) {
    gfp_result *result = GFP_NEW(task, task, gfp_result, 1);
    listing *list = GFP_NEW(task, task, listing, 1);
    *list = (listing){
        .decoder = gfp_decoder_new(task, list, source, encoding),
        .names = gfp_dictionary_new(task, result),
        .is_table = !data->matrix,
        .known = gfp_dictionary_of(task, list, data->matrix ? &data->names : &data->column_names),
        .sets = gfp_list_builder_new(task, result)};
    gfp_phase(task, "reading", source->size);
    gfp_decoder_fill(task, list->decoder, 1 << 20);
    const char *start = list->decoder->at + strspn(list->decoder->at, " \t\r\n"),
               *second = *start ? start + 1 + strspn(start + 1, " ") : start;
    bool is_json = *start == '{' ? *second == '"'
                                 : *start == '[' && *second && strchr("\"]0123456789", *second) &&
                                       !is_known(list, (gfp_span){start, strcspn(start, "\r\n")});
    bool is_own = gfp_starts_folded(gfp_span_of(list->decoder->at), "itemset,count,") ||
                  gfp_starts_folded(gfp_span_of(list->decoder->at), "antecedent,consequent,");
    if (is_json)
        take_json(task, list);
    else if (is_own)
        take_own_csv(task, list);
    else
        take_delimited(task, list);
    gfp_decoder_tell_doubts(task, list->decoder);
    result->sets = gfp_lists_of(list->sets);
    result->names = gfp_dictionary_texts(list->names);
    return result;
}
