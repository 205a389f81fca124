#include "explain/histograms.h"

#include "count/set_rows.h"

gfp_selection gfp_select(gfp_task *task, size_t n_rows, const gfp_sums *sums,
                         const uint64_t *rows) {
    gfp_selection chosen = {0, GFP_PUSH(task, uint32_t, n_rows), sums};
    GFP_EACH_ROW(row, ((gfp_row_span){0, gfp_words(n_rows), rows}))
    chosen.row[chosen.size++] = (uint32_t)row;
    return chosen;
}

static inline void add_to(gfp_sums *sum, gfp_sums more) {
    *sum = gfp_plus(*sum, more);
}

static void add_members(gfp_task *task, const gfp_feature *feature, gfp_selection rows,
                        gfp_sums *histogram) {
    for (const uint32_t *row = rows.row; row < rows.row + rows.size; row++) {
        const uint32_t *members, n = gfp_members_of(feature, *row, &members);
        for (uint32_t k = 0; k < n; k++) add_to(histogram + members[k], rows.sums[*row]);
        gfp_poll(task, n);
    }
}

/* Several features share a pass: the sums are read once, and additions to one bin need not wait. */
static inline void add_bins(const uint16_t *const *bins, gfp_sums *const *into, uint32_t n,
                            gfp_selection rows) {
    for (const uint32_t *row = rows.row; row < rows.row + rows.size; row++) {
        gfp_sums sums = rows.sums[*row];
        for (uint32_t k = 0; k < n; k++) add_to(into[k] + bins[k][*row], sums);
    }
}

void gfp_histograms(gfp_task *task, const gfp_features *features, uint32_t first, uint32_t n,
                    gfp_selection rows, gfp_sums **histograms) {
    const uint16_t *bins[GFP_FEATURES_AT_ONCE];
    n = GFP_MIN(n, (uint32_t)features->list.size - first);
    bool shares_pass = n == GFP_FEATURES_AT_ONCE;
    for (uint32_t k = 0; k < n; k++) {
        const gfp_feature *feature = features->list.at + first + k;
        histograms[k] = GFP_ZEROS(task, gfp_sums, (size_t)feature->n_named + 2);
        bins[k] = feature->bins;
        if (feature->bins) continue;
        shares_pass = false;
        add_members(task, feature, rows, histograms[k]);
        if (feature->column == GFP_NONE && features->excluded_item != GFP_NONE)
            histograms[k][features->excluded_item] = (gfp_sums){0};
    }
    if (shares_pass) add_bins(bins, histograms, GFP_FEATURES_AT_ONCE, rows);
    for (uint32_t k = 0; !shares_pass && k < n; k++)
        if (bins[k]) add_bins(bins + k, histograms + k, 1, rows);
    gfp_poll(task, n * rows.size);
}

gfp_sums *gfp_sums_below(gfp_task *task, const gfp_feature *feature, gfp_selection rows) {
    uint32_t n_places = gfp_n_places(feature);
    gfp_sums *below = GFP_ZEROS(task, gfp_sums, (size_t)n_places + 1);
    for (const uint32_t *row = rows.row; row < rows.row + rows.size; row++)
        if (feature->bins[*row] < feature->n_ordered)
            add_to(below + gfp_place_of_row(feature, *row) + 1, rows.sums[*row]);
    for (uint32_t place = 0; place < n_places; place++) add_to(below + place + 1, below[place]);
    gfp_poll(task, 5 * rows.size);
    return below;
}
