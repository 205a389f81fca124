#ifndef GFP_THRESHOLD_H
#define GFP_THRESHOLD_H

#include "util/task.h"

/* The least count that meets the threshold, and at least 1. class_total is negative if there is no
 * class. */
int64_t gfp_least_count(gfp_task *task, const gfp_threshold *threshold, int64_t total,
                        int64_t class_total);
/* A threshold that is all zeros was not given. */
bool gfp_has_threshold(const gfp_threshold *threshold);
/* As gfp_least_count, but 1 if no threshold was given. */
int64_t gfp_least_count_or_one(gfp_task *task, const gfp_threshold *threshold, int64_t total,
                               int64_t class_total);
/* Refuses a negative `top`, and lengths that nothing can have. */
void gfp_check_sizes(gfp_task *task, int64_t top, uint32_t min_len, uint32_t max_len);

#endif
