/* The figures of segments, from their totals. */
#ifndef GFP_FIGURES_H
#define GFP_FIGURES_H

#include "passes/totalling.h"

/* `before` is NULL unless it is a change. What it makes goes to `owner`. */
void gfp_set_segments(gfp_task *task, void *owner, const gfp_metric *metric,
                      const gfp_totals *before, const gfp_totals *after, gfp_result *result);
/* The metric of some rows, and the standard error of a mean, a rate or a ratio. */
double gfp_value_of(const gfp_metric *metric, gfp_combination total);
double gfp_error_of(const gfp_metric *metric, gfp_combination total, double origin);
/* Fails if the metric has no value in these rows, which the message calls `where`. */
void gfp_check_totals(gfp_task *task, const gfp_metric *metric, gfp_combination all,
                      const char *where);
void gfp_tell_left_out(gfp_task *task, const gfp_metric *metric, int64_t n_rows);

/* A block owned by the task, which borrows from `segments`. */
gfp_result *gfp_recount_segments(gfp_task *task, const gfp_partitions *baseline,
                                 const gfp_partitions *partitions, const gfp_result *segments,
                                 const gfp_query *query);

#endif
