#include "read/itemset_lists.h"

#include <stdlib.h>

#include "read/sample.h"
#include "table/scope.h"
#include "util/text.h"

#define MAX_JOINED_BYTES 256
#define MAX_ITEM_BYTES 16384

typedef struct {
    gfp_decoder *decoder;
    gfp_task *task;
    gfp_dictionary *names;
    gfp_scope scope; /* the items of baskets, or the columns of a table */
    bool is_table;
    gfp_list_builder *sets;
    GFP_VECTOR(char) name;
} listing;

/* ---- JSON Lines ----------------------------------------------------------------------------- */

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
        else if (at++, gfp_take_escape(&at, &code))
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
    if (!list->is_table) return gfp_lookup(list->scope.index, name) != GFP_NONE;
    gfp_mark mark = gfp_arena_mark(list->task);
    bool is_condition =
        gfp_resolve(list->task, &list->scope, name, &(gfp_condition){0}) != GFP_NONE;
    gfp_arena_rewind(list->task, mark);
    return is_condition;
}

/* The separator that yields most items of the data: that settles whether a space is inside a name.
 */
static char choose_separator(gfp_task *task, const listing *list, const gfp_dictionary *missing) {
    gfp_sample *sample = gfp_sample_best(task, list->decoder, missing, false);
    char best = list->is_table ? ',' : sample->separator;
    size_t most = 0;
    for (const char *separator = "?,;\t|& "; *separator; separator++) {
        if (*separator != '?')
            sample = gfp_sample_of(task, list->decoder, *separator, missing, false);
        size_t n_known = 0, n_words = 0;
        for (uint64_t at = 0; at < sample->records.offsets[sample->records.size]; at++) {
            gfp_span cell = gfp_text_at(&sample->texts, sample->records.items[at]);
            /* `age` alone is only the start of `age is missing`, and `plan in {a` that of a set. */
            bool is_word =
                sample->separator == ' ' && list->is_table && gfp_is_one_of(cell, "is|in|has");
            n_words += is_word;
            n_known += is_known(list, cell) || (list->is_table && gfp_condition_is_open(cell));
        }
        if (n_words) n_known = 0;
        bool wins =
            sample->separator == ' '
                ? n_known > most && (best == ' ' || !list->is_table || n_known > most + most / 2)
                : n_known > most || (best == ' ' && n_known == most && most);
        if (wins) most = n_known, best = sample->separator;
        gfp_free(sample);
    }
    return best;
}

static void take_cells(gfp_task *task, listing *list, const gfp_splitter *record) {
    for (size_t k = 0; k < record->cells.size; k++)
        if (record->cells.at[k].size)
            gfp_list_push(task, list->sets, gfp_intern(task, list->names, record->cells.at[k]));
    gfp_list_end(task, list->sets);
}

/* Where the first item of a line ends: at a separator outside a condition's quotes, set or bin. */
static size_t end_of_item(const listing *list, gfp_span line, char separator) {
    const char *stops = separator == ' ' ? " \t" : (char[]){separator, 0};
    size_t first = gfp_place_of_any(line, stops);
    for (size_t end = first; end <= MAX_ITEM_BYTES;
         end += 1 + gfp_place_of_any(gfp_span_from(line, end + 1), stops)) {
        gfp_span item = gfp_trim(gfp_span_to(line, end));
        if (!gfp_condition_is_open(item))
            return end == first || item.bytes[0] == '"' || is_known(list, item) ||
                           gfp_place_of(item, "=[") < first
                       ? end
                       : first;
        if (end == line.size) break;
    }
    return first;
}

/* A condition may hold the separator, with or without a CSV's quotes around all of it. */
static void take_conditions(gfp_task *task, listing *list, gfp_span line, char separator) {
    while ((line = gfp_trim(line)).size) {
        size_t end = end_of_item(list, line, separator);
        gfp_mark mark = gfp_arena_mark(task);
        gfp_span item = gfp_unquoted(task, gfp_span_to(line, end));
        if (item.size) gfp_list_push(task, list->sets, gfp_intern(task, list->names, item));
        gfp_arena_rewind(task, mark);
        line = gfp_span_from(line, end + (end < line.size));
    }
    gfp_list_end(task, list->sets);
}

static bool has_grouping(const listing *list) {
    const char *line = list->decoder->at;
    gfp_span text = {line, strcspn(line, "\r\n")};
    return gfp_place_of(text, "=[") < text.size || gfp_place_of(text, "=(") < text.size ||
           (list->is_table && gfp_place_of_any(text, "{\"") < text.size);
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
                    (!list->is_table || end == rest.size || rest.bytes[end] != ' ' ||
                     !gfp_condition_is_open(gfp_span_to(rest, end))) &&
                    (end == rest.size || gfp_starts_folded(gfp_span_from(rest, end), " & "));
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
    const gfp_dictionary *missing = gfp_missing_texts(task, list, NULL);
    size_t line = 0;
    char declared = gfp_take_separator_line(task, list->decoder, &line);
    gfp_splitter *record = gfp_splitter_new(
        task, list, declared ? declared : choose_separator(task, list, missing), line + 1);
    for (gfp_span text;;) {
        gfp_decoder_fill(task, list->decoder, MAX_ITEM_BYTES);
        if (*list->decoder->at != '#' && has_grouping(list)) {
            gfp_decoder_line(task, list->decoder, &record->next_line, &text);
            take_conditions(task, list, text, record->separator);
            continue;
        }
        if (!gfp_next_record(task, record, list->decoder)) break;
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
        .task = task,
        .scope = gfp_scope_of_names(task, data->matrix ? &data->names : &data->column_names, NULL),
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
