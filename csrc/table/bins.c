#include "table/bins.h"

#include <math.h>

#include "util/calendar.h"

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
                               : gfp_roundest(numbers->type, numbers->at[k], numbers->at[k + 1]);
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

double gfp_roundest(gfp_type type, double low, double high) {
    return type == GFP_TYPE_NUMBER ? gfp_round_between(low, high)
                                   : gfp_round_time_between(low, high, type == GFP_TYPE_TIME);
}

double gfp_roundest_from(gfp_type type, double low, double high) {
    if (isinf(low) || isinf(high)) return isinf(high) ? low : nextafter(high, low);
    double cut = type == GFP_TYPE_NUMBER ? 0.0 - gfp_round_between(-high, -low)
                                         : gfp_roundest(type, low - 1, high - 1);
    return cut >= low && cut < high ? cut : low;
}
