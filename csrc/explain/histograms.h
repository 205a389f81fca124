/* Sums of residuals over some rows, by the bins of a feature. All results are in the arena. */
#ifndef GFP_HISTOGRAMS_H
#define GFP_HISTOGRAMS_H

#include "explain/features.h"

#define GFP_FEATURES_AT_ONCE 4

/* Of some rows, under the model: the score of a rule on them, and its variance. A class also has
 * its positive rows and all its rows, a change its two exposures, and a level its amount first. */
typedef struct {
    double excess, variance, first, second;
} gfp_sums;

static inline gfp_sums gfp_plus(gfp_sums a, gfp_sums b) {
    return (gfp_sums){a.excess + b.excess, a.variance + b.variance, a.first + b.first,
                      a.second + b.second};
}

static inline gfp_sums gfp_minus(gfp_sums a, gfp_sums b) {
    return (gfp_sums){a.excess - b.excess, a.variance - b.variance, a.first - b.first,
                      a.second - b.second};
}

typedef struct {
    size_t size;
    uint32_t *row;
    const gfp_sums *sums; /* per row of the data */
} gfp_selection;

gfp_selection gfp_select(gfp_task *task, size_t n_rows, const gfp_sums *sums, const uint64_t *rows);
/* Sets a histogram for each of the next n features that there are: GFP_FEATURES_AT_ONCE at most. */
void gfp_histograms(gfp_task *task, const gfp_features *features, uint32_t first, uint32_t n,
                    gfp_selection rows, gfp_sums **histograms);
/* For each ordered place and one more, the sums of the places below it. */
gfp_sums *gfp_sums_below(gfp_task *task, const gfp_feature *feature, gfp_selection rows);

#endif
