/* Targets on a column of quantities: conditions such as latency>500, and percentiles. */
#ifndef GFP_OUTCOMES_H
#define GFP_OUTCOMES_H

#include "table/data.h"

/* If the target is a condition, sets `flags` to a column of `owner`'s that says where it holds, and
 * returns the column that it is on. Otherwise GFP_NONE. */
uint32_t gfp_flags_of_target(gfp_task *task, void *owner, const gfp_data *table,
                             const gfp_target *target, bool partial, gfp_column *flags);
/* The column that the target is, or is a condition on. */
uint32_t gfp_column_of_target(gfp_task *task, const gfp_data *table, const char *name);
/* Going by its text alone, which may also be the name of a column or an item. */
bool gfp_may_be_percentile(gfp_task *task, const char *name);
/* The 99 of latency>p99, or NaN. */
double gfp_percent_of_target(gfp_task *task, const gfp_data *table, const char *name);

typedef struct {
    double low, high;
    gfp_reading reading;
} gfp_bracket;

/* Bounds on a percentile and its neighbours, from one column whose values a digest has rounded. */
gfp_bracket gfp_bracket_percentile(gfp_task *task, const gfp_data *values, double percent);
/* How many different numbers or durations there are, if that is what the column holds. */
size_t gfp_count_numbers(gfp_task *task, const gfp_column *column);
/* Fails with a condition to try, if the column has many quantities. */
void gfp_propose_condition(gfp_task *task, const gfp_column *column);

#endif
