/* Cutting a numeric column into bins. Bin k holds edges[k - 1] <= x < edges[k]. */
#ifndef GFP_BINS_H
#define GFP_BINS_H

#include "table/column.h"

/* Writes fewer than n_bins edges that split the weight about equally, and returns their number. */
size_t gfp_equal_frequency_edges(gfp_task *task, const gfp_numbers *numbers, size_t n_bins,
                                 double *edges);
size_t gfp_bin_of(const double *edges, size_t n_edges, double number);
/* Appends `[30,45)`, or `[45,inf]` for the last bin. */
void gfp_push_bin_label(gfp_task *task, gfp_text_builder *label, const double *edges,
                        size_t n_edges, size_t bin);

#endif
