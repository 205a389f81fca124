/* Cutting a numeric column into bins. Bin k holds edges[k - 1] <= x < edges[k]. */
#ifndef GFP_BINS_H
#define GFP_BINS_H

#include "table/typed.h"

/* Writes fewer than n_bins edges that split the weight about equally, and returns their number. */
size_t gfp_equal_frequency_edges(gfp_task *task, const gfp_numbers *numbers, size_t n_bins,
                                 double *edges);
size_t gfp_bin_of(const double *edges, size_t n_edges, double number);
/* The roundest value of the type that is above `low` and not above `high`. */
double gfp_roundest(gfp_type type, double low, double high);

/* The roundest that is at least `low` and below `high`. */
double gfp_roundest_from(gfp_type type, double low, double high);

#endif
