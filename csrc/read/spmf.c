#include "read/spmf.h"

#include <math.h>

#include "util/number.h"
#include "util/text.h"

#define TELLING_LINES 2000

static bool is_spmf_note(gfp_span line) {
    return line.size && (line.bytes[0] == '@' || line.bytes[0] == '#' || line.bytes[0] == '%');
}

static void add_item_name(gfp_task *task, gfp_reader *reader, gfp_span entry) {
    const char *sign = memchr(entry.bytes, '=', entry.size);
    if (!sign) return;
    gfp_span code = gfp_trim((gfp_span){entry.bytes, (size_t)(sign - entry.bytes)});
    if (gfp_intern(task, reader->item_codes, code) == gfp_texts_of(reader->item_names).size)
        gfp_text_add(task, reader->item_names,
                     gfp_trim(gfp_span_from(entry, (size_t)(sign - entry.bytes) + 1)));
}

/* "1 2:9:4 5" has items, their total utility, and one utility per item. */
static bool has_utilities(gfp_span line, size_t *n_that_add_up) {
    gfp_span parts[3];
    double sums[3] = {0, 0, 0};
    size_t sizes[3] = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        parts[k] = gfp_span_to(line, gfp_place_of(line, ":"));
        line = gfp_span_from(line, parts[k].size);
        if (!gfp_take(&line, ":") && k < 2) return false;
        for (gfp_span word; (word = gfp_take_word(parts + k)).size; sizes[k]++)
            if (isnan(sums[k] += gfp_parse_number(word, '.'))) return false;
    }
    *n_that_add_up += fabs(sums[1] - sums[2]) <= 1e-6 * fabs(sums[1]);
    return sizes[0] && sizes[1] == 1 && sizes[2] == sizes[0];
}

/* -1 ends a set and -2 a sequence, which may be followed by its utility. */
static bool has_markers(gfp_span line) {
    line = gfp_trim(gfp_span_to(line, gfp_place_of(line, "SUtility")));
    return gfp_take_end(&line, "-2") && gfp_ends_with(gfp_trim(line), " -1");
}

/* "1 2 3|17" has items and their time. */
static bool has_timestamp(gfp_span line, bool *has_several) {
    size_t bar = strspn(line.bytes, "0123456789 ");
    if (bar == 0 || bar + 1 >= line.size || line.bytes[bar] != '|') return false;
    gfp_span items = gfp_trim(gfp_span_to(line, bar));
    *has_several |= gfp_place_of(items, " ") < items.size;
    return bar + 1 + strspn(line.bytes + bar + 1, "0123456789 ") >= line.size;
}

bool gfp_begin_spmf(gfp_task *task, gfp_reader *reader) {
    const gfp_decoder *decoder = reader->decoder;
    char separator = reader->options.separator;
    size_t n_lines = 0, n_marked = 0, n_with_utilities = 0, n_that_add_up = 0;
    size_t n_timed = 0;
    bool has_notes = false, has_several = false;
    if (reader->options.schema.layout > GFP_BASKETS) return false;
    const char *at = decoder->at;
    for (gfp_span line; gfp_peek_line(decoder, &at, &line);) {
        has_notes |=
            gfp_starts_folded(line, "@CONVERTED_FROM_") || gfp_starts_folded(line, "@ITEM=");
        if (!line.size || is_spmf_note(line) || n_lines == TELLING_LINES) continue;
        n_marked += n_marked == n_lines && has_markers(line);
        n_with_utilities += n_with_utilities == n_lines && has_utilities(line, &n_that_add_up);
        n_timed += n_timed == n_lines && has_timestamp(line, &has_several);
        n_lines++;
    }
    bool may_be_special = n_lines && (!separator || separator == ' ');
    reader->has_markers = may_be_special && n_marked == n_lines;
    /* The sums tell them from times of day. */
    reader->has_utilities =
        may_be_special && n_with_utilities == n_lines && (has_notes || 2 * n_that_add_up > n_lines);
    reader->has_timestamps = may_be_special && n_timed == n_lines && (has_notes || has_several);
    if (!has_notes && !reader->has_markers && !reader->has_utilities && !reader->has_timestamps)
        return false;
    if (reader->has_timestamps)
        gfp_note(task,
                 "%.200s has SPMF timestamps after a bar, which are dropped. If that is a column, "
                 "set {sep}.",
                 decoder->name);
    if (reader->has_markers)
        gfp_note(task,
                 "%.200s has SPMF sequences. Each is taken as one basket, so the order of its "
                 "items is dropped.",
                 decoder->name);
    if (reader->has_utilities)
        gfp_note(task,
                 "%.200s has SPMF utilities, which are dropped with any timestamps: each basket "
                 "counts once.",
                 decoder->name);
    reader->format = GFP_SPMF;
    reader->splitter =
        gfp_splitter_new(task, reader, separator ? separator : ' ', reader->options.skip + 1);
    reader->item_codes = gfp_dictionary_new(task, reader);
    reader->item_names = gfp_text_builder_new(task, reader);
    return true;
}

static void keep_only_items(const gfp_reader *reader, gfp_splitter *record) {
    size_t n = 0;
    for (size_t k = 0; k < record->cells.size; k++) {
        gfp_span cell = record->cells.at[k];
        size_t end = gfp_place_of_any(cell, reader->has_markers ? "[" : ":|");
        if (reader->has_markers && gfp_is_one_of(cell, "-2")) break;
        if (reader->has_markers && (gfp_is_one_of(cell, "-1") || gfp_starts_with(cell, "<")))
            continue;
        record->cells.at[n++] = gfp_span_to(cell, end);
        if (!reader->has_markers && end < cell.size) break;
    }
    record->cells.size = n;
}

bool gfp_next_spmf_basket(gfp_task *task, gfp_reader *reader) {
    gfp_decoder *decoder = reader->decoder;
    for (gfp_span line;
         gfp_decoder_fill(task, decoder, 1), is_spmf_note((gfp_span){decoder->at, 1});) {
        gfp_decoder_line(task, decoder, &reader->splitter->next_line, &line);
        if (gfp_starts_folded(line, "@ITEM=")) add_item_name(task, reader, gfp_span_from(line, 6));
    }
    if (!gfp_next_record(task, reader->splitter, decoder)) return false;
    if (reader->has_markers || reader->has_utilities || reader->has_timestamps)
        keep_only_items(reader, reader->splitter);
    return true;
}
