#include "read/sample.h"

#include <math.h>

#include "util/sort.h"
#include "util/text.h"

#define MAX_RECORDS 2000

size_t gfp_sample_filled(const gfp_sample *sample, size_t record) {
    size_t n = 0;
    for (uint32_t k = 0; k < gfp_sample_width(sample, record); k++)
        n += sample->kind[gfp_list_at(&sample->records, record)[k]] != GFP_CELL_EMPTY;
    return n;
}

static void classify_cells(gfp_task *task, gfp_sample *sample, const gfp_dictionary *missing) {
    sample->kind = GFP_RAW(task, sample, gfp_cell_kind, sample->texts.size);
    sample->number = GFP_RAW(task, sample, double, sample->texts.size);
    sample->is_quantity = GFP_RAW(task, sample, bool, sample->texts.size);
    for (size_t code = 0; code < sample->texts.size; code++) {
        gfp_span text = gfp_text_at(&sample->texts, code);
        gfp_cell cell = gfp_read_cell(text);
        /* 10s and 5d also turn up as units and as formats. */
        bool is_doubtful =
            cell.kind & (GFP_DOUBTFUL | GFP_VERY_DOUBTFUL) && !strchr(text.bytes, ':');
        sample->is_quantity[code] = cell.kind != GFP_KIND_TEXT && !is_doubtful;
        sample->number[code] =
            gfp_kind_of(cell) == GFP_KIND_NUMBER && !(cell.kind & GFP_VERY_DOUBTFUL)
                ? gfp_number_of(cell, GFP_ANY_READING)
                : NAN;
        sample->kind[code] = text.size == 0                          ? GFP_CELL_EMPTY
                             : gfp_lookup(missing, text) != GFP_NONE ? GFP_CELL_MISSING
                             : isnan(sample->number[code])           ? GFP_CELL_TEXT
                                                                     : GFP_CELL_NUMBER;
    }
}

/* Of widths that are equally common, the one seen first wins, unless it is a lone cell. */
static void measure_widths(gfp_task *task, gfp_sample *sample) {
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *widths = GFP_PUSH(task, uint64_t, sample->records.size);
    for (size_t record = 0; record < sample->records.size; record++) {
        if (gfp_sample_filled(sample, record) == 0) continue;
        widths[sample->n_filled++] = gfp_sample_width(sample, record);
        sample->n_split += gfp_sample_width(sample, record) > 1;
    }
    uint32_t *order = gfp_identity(task, sample->n_filled), first = 0;
    gfp_sort_keys(task, widths, order, sample->n_filled);
    for (size_t start = 0, end; start < sample->n_filled; start = end) {
        for (end = start; end < sample->n_filled && widths[end] == widths[start];) end++;
        bool ties =
            end - start == sample->n_usual && (sample->usual_width == 1 || order[start] < first);
        if (end - start > sample->n_usual || ties)
            sample->n_usual = end - start, sample->usual_width = widths[start],
            first = order[start];
    }
    gfp_arena_rewind(task, mark);
}

gfp_sample *gfp_sample_of(gfp_task *task, const gfp_decoder *window, char separator,
                          const gfp_dictionary *missing, bool is_packed) {
    gfp_sample *sample = GFP_NEW(task, task, gfp_sample, 1);
    gfp_splitter *splitter = gfp_splitter_new(task, sample, separator, 1);
    splitter->is_packed = is_packed;
    gfp_dictionary *texts = gfp_dictionary_new(task, sample);
    gfp_list_builder *records = gfp_list_builder_new(task, sample);
    for (const char *at = window->at; at < window->end && records->offsets.size <= MAX_RECORDS;) {
        gfp_split_outcome outcome = gfp_split_record(task, splitter, window, &at);
        /* A record that is cut short still shows its separator, so that the real fault is the one
         * reported. */
        if (outcome != GFP_SPLIT_DONE && records->offsets.size > 1) break;
        for (size_t k = 0; k + (outcome != GFP_SPLIT_DONE) < splitter->cells.size; k++)
            gfp_list_push(task, records, gfp_intern(task, texts, splitter->cells.at[k]));
        gfp_list_end(task, records);
        if (outcome != GFP_SPLIT_DONE) break;
    }
    *sample = (gfp_sample){.separator = separator,
                           .records = gfp_lists_of(records),
                           .texts = gfp_dictionary_texts(texts),
                           .n_stray_quotes = splitter->n_stray_quotes};
    classify_cells(task, sample, missing);
    measure_widths(task, sample);
    return sample;
}

static bool has_only_decimal_commas(const gfp_sample *sample) {
    size_t n_numbers = 0, n_texts = 0;
    for (size_t code = 0; code < sample->texts.size; code++)
        if (strchr(gfp_text_at(&sample->texts, code).bytes, ','))
            ++*(sample->kind[code] == GFP_CELL_NUMBER ? &n_numbers : &n_texts);
    return n_numbers > n_texts;
}

/* In "a,<tab>b" the tab is only padding. */
static bool follows_commas(const gfp_sample *sample) {
    size_t n = 0;
    for (size_t record = 0; record < sample->records.size; record++) {
        uint32_t code = gfp_sample_value(sample, record, 0);
        gfp_span cell = code == GFP_NONE ? gfp_span_of("") : gfp_text_at(&sample->texts, code);
        n += gfp_ends_with(cell, ",") || gfp_ends_with(cell, ";");
    }
    return 2 * n > sample->n_filled;
}

/* Where two separators give equally even lines, tabs win, as cells hardly ever hold one. Then the
 * wider table does, and then anything but the comma. */
static double tie_breaker(const gfp_sample *sample) {
    if (sample->separator == '\t') return follows_commas(sample) ? 0 : 1e-4;
    return 1e-9 * ((double)sample->usual_width + (sample->separator == ',' ? 0 : 0.5));
}

/* A separator that gives records of one width beats one that is merely common. Commas also turn up
 * inside names and numbers, so the others get the benefit of the doubt. */
static double fit_of(const gfp_sample *sample) {
    double n = (double)GFP_MAX(sample->n_filled, 1), split = (double)sample->n_split / n,
           usual = (double)sample->n_usual / n;
    if (split >= 0.5 && sample->separator != ',' && has_only_decimal_commas(sample)) return 4;
    double doubt = sample->separator == ','    ? 1
                   : sample->separator == '\t' ? 4
                   : sample->separator == ';'  ? 2.5
                                               : 1.5;
    double fit = sample->usual_width > 1 && usual >= 0.9 ? 2 + usual + tie_breaker(sample)
                                                         : fmin(doubt * split, 2 + split / 2);
    return (double)sample->n_stray_quotes > n / 4 ? fit / 4 : fit;
}

gfp_sample *gfp_sample_best(gfp_task *task, const gfp_decoder *window,
                            const gfp_dictionary *missing, bool is_packed) {
    gfp_sample *best = NULL;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        if (best && !memchr(window->at, *separator, (size_t)(window->end - window->at))) continue;
        gfp_sample *sample = gfp_sample_of(task, window, *separator, missing, is_packed);
        if (best && fit_of(sample) <= fit_of(best))
            gfp_free(sample);
        else
            gfp_free(best), best = sample;
    }
    bool breaks_quotes = 4 * best->n_stray_quotes > best->n_filled;
    if (5 * best->n_split > best->n_filled && !breaks_quotes) return best;
    gfp_sample *spaced = gfp_sample_of(task, window, ' ', missing, is_packed);
    bool by_spaces =
        spaced->n_split > 5 * best->n_split || (breaks_quotes && spaced->n_stray_quotes == 0 &&
                                                spaced->n_usual >= spaced->n_filled * 3 / 4);
    gfp_free(by_spaces ? best : spaced);
    return by_spaces ? spaced : best;
}
