/* Sums of residuals over some rows, by the bins of a feature. */
#ifndef GFP_HISTOGRAMS_H
#define GFP_HISTOGRAMS_H

#include "explain/selectors.h"

typedef struct {
    size_t size;
    uint32_t *row;
    gfp_residuals sums;
} gfp_selection;

/* The rows of the mask. In the arena, as is all below. */
gfp_selection gfp_select(gfp_task *task, size_t n_rows, gfp_residuals sums, const uint64_t *rows);

#define GFP_FEATURES_AT_ONCE 4

/* Sets a histogram for each of up to GFP_FEATURES_AT_ONCE features. */
void gfp_histograms(gfp_task *task, const gfp_features *features, uint32_t first, uint32_t n,
                    gfp_selection rows, gfp_sums **histograms);
/* By ordered places instead of bins. */
gfp_sums *gfp_fine_histogram(gfp_task *task, const gfp_feature *feature, gfp_selection rows);

#endif
