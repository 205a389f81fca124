#include "table/bins.h"

#include <math.h>

size_t gfp_equal_frequency_edges(gfp_task *task, const gfp_numbers *numbers, size_t n_bins,
                                 double *edges) {
    /* A value that could fill a bin gets its own. The other values share the other bins. */
    gfp_mark mark = gfp_arena_mark(task);
    bool *heavy = GFP_ZEROS(task, bool, numbers->size);
    double light_weight = (double)numbers->total, light_bins = (double)n_bins, filled = 0;
    for (size_t k = 0; k < numbers->size; k++) {
        heavy[k] = (double)numbers->count[k] * (double)n_bins >= (double)numbers->total;
        if (heavy[k]) light_weight -= (double)numbers->count[k], light_bins--;
    }
    size_t n_edges = 0, n_heavy_left = n_bins - (size_t)light_bins;
    for (size_t k = 0; k + 1 < numbers->size && n_edges + 1 < n_bins; k++) {
        if (heavy[k])
            n_heavy_left--;
        else
            filled += (double)numbers->count[k];
        bool is_full = light_bins > 1 &&
                       filled + (double)numbers->count[k + 1] / 2 > light_weight / light_bins;
        bool room_for_heavy = n_edges + 1 + 2 * n_heavy_left < n_bins;
        if (!heavy[k] && !heavy[k + 1] && !(is_full && room_for_heavy)) continue;
        if (isinf(numbers->at[k + 1])) break;
        edges[n_edges++] = isinf(numbers->at[k])
                               ? numbers->at[k + 1]
                               : gfp_round_between(numbers->at[k], numbers->at[k + 1]);
        if (!heavy[k]) light_weight -= filled, light_bins--, filled = 0;
    }
    gfp_arena_rewind(task, mark);
    return n_edges;
}

size_t gfp_bin_of(const double *edges, size_t n_edges, double number) {
    size_t low = 0;
    for (size_t high = n_edges; low < high;) {
        size_t middle = (low + high) / 2;
        if (edges[middle] <= number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void gfp_push_bin_label(gfp_task *task, gfp_text_builder *label, const double *edges,
                        size_t n_edges, size_t bin) {
    gfp_digits low = gfp_format_number(bin ? edges[bin - 1] : -INFINITY),
               high = gfp_format_number(bin < n_edges ? edges[bin] : INFINITY);
    const char *parts[] = {"[", low.text, ",", high.text, bin < n_edges ? ")" : "]"};
    for (size_t k = 0; k < GFP_COUNT_OF(parts); k++)
        gfp_text_push(task, label, gfp_span_of(parts[k]));
}
