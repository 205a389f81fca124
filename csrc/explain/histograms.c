#include "explain/histograms.h"

#include "count/set_rows.h"

/* Ctrl-C is seen between blocks. */
#define BLOCK_ROWS 65536

/* Packed sums are added up at the start of the histogram that they are then spread over. */
typedef gfp_packed_sums packed_cell __attribute__((may_alias));

gfp_selection gfp_select(gfp_task *task, size_t n_rows, gfp_residuals sums, const uint64_t *rows) {
    gfp_row_span span = {0, gfp_words(n_rows), rows};
    size_t n = 0;
    for (size_t word = 0; word < span.n_words; word++) n += gfp_popcount(rows[word]);
    gfp_selection chosen = {0, GFP_PUSH(task, uint32_t, n), sums};
    GFP_EACH_ROW(row, span) chosen.row[chosen.size++] = (uint32_t)row;
    gfp_poll(task, n);
    return chosen;
}

static inline void add_to(gfp_sums *sum, gfp_sums more) {
    *sum = gfp_plus(*sum, more);
}

static inline gfp_sums sums_at(gfp_selection rows, size_t k) {
    return rows.sums.packed ? gfp_unpacked(rows.sums.packed[rows.row[k]])
                            : rows.sums.plain[rows.row[k]];
}

static void add_members(gfp_task *task, const gfp_feature *feature, gfp_selection rows,
                        gfp_sums *histogram) {
    for (size_t k = 0; k < rows.size; k++) {
        uint32_t list = gfp_list_of_row(feature, rows.row[k]);
        if (list == GFP_NONE) continue;
        const uint32_t *members = gfp_list_at(&feature->members, list),
                       length = gfp_list_length(&feature->members, list);
        for (uint32_t at = 0; at < length; at++) add_to(histogram + members[at], sums_at(rows, k));
        gfp_poll(task, length);
    }
}

/* Several features share a pass: the sums are read once, and additions to one bin need not wait. */
static inline void add_bins(gfp_task *task, const uint16_t *const *bins, gfp_sums *const *into,
                            uint32_t n, gfp_selection rows) {
    for (size_t first = 0; first < rows.size; first += BLOCK_ROWS, gfp_poll(task, BLOCK_ROWS)) {
        const uint32_t *start = rows.row + first,
                       *end = rows.row + GFP_MIN(first + BLOCK_ROWS, rows.size);
        for (const uint32_t *next = start; rows.sums.plain && next < end; next++) {
            uint32_t row = *next;
            gfp_sums sums = rows.sums.plain[row];
            for (uint32_t at = 0; at < n; at++) add_to(into[at] + bins[at][row], sums);
        }
        for (const uint32_t *next = start; rows.sums.packed && next < end; next++) {
            uint32_t row = *next;
            gfp_packed_sums sums = rows.sums.packed[row];
            for (uint32_t at = 0; at < n; at++) ((packed_cell *)into[at])[bins[at][row]] += sums;
        }
    }
}

void gfp_histograms(gfp_task *task, const gfp_features *features, uint32_t first, uint32_t n,
                    gfp_selection rows, gfp_sums **histograms) {
    const uint16_t *bins[GFP_FEATURES_AT_ONCE];
    gfp_sums *into[GFP_FEATURES_AT_ONCE];
    uint32_t n_binned = 0;
    for (uint32_t k = 0; k < n; k++) {
        const gfp_feature *feature = features->list.at + first + k;
        histograms[k] = GFP_ZEROS(task, gfp_sums, (size_t)feature->n_named + 2);
        if (feature->bins)
            bins[n_binned] = feature->bins, into[n_binned++] = histograms[k];
        else
            add_members(task, feature, rows, histograms[k]);
        if (feature->column == GFP_NONE && features->excluded_item != GFP_NONE)
            histograms[k][features->excluded_item] = (gfp_sums){0};
    }
    if (n_binned == GFP_FEATURES_AT_ONCE)
        add_bins(task, bins, into, GFP_FEATURES_AT_ONCE, rows);
    else
        for (uint32_t k = 0; k < n_binned; k++) add_bins(task, bins + k, into + k, 1, rows);
    for (uint32_t k = 0; rows.sums.packed && k < n; k++) {
        const gfp_feature *feature = features->list.at + first + k;
        for (uint32_t bin = feature->bins ? feature->n_named + 2 : 0; bin-- > 0;)
            histograms[k][bin] = gfp_unpacked(((packed_cell *)histograms[k])[bin]);
    }
}

gfp_sums *gfp_fine_histogram(gfp_task *task, const gfp_feature *feature, gfp_selection rows) {
    uint32_t n_places = feature->first_place[feature->n_ordered];
    gfp_sums *histogram = GFP_ZEROS(task, gfp_sums, n_places);
    for (size_t k = 0; k < rows.size; k++)
        if (feature->bins[rows.row[k]] < feature->n_ordered)
            add_to(histogram + feature->place_of[feature->typed.column->codes[rows.row[k]]],
                   sums_at(rows, k));
    gfp_poll(task, 5 * rows.size);
    return histogram;
}
