#include "rules/rule_options.h"

#include "itemsets/threshold.h"
#include "rules/significance.h"
#include "util/number.h"

void gfp_check_rule_options(gfp_task *task, const gfp_rule_options *options) {
    gfp_least_count_or_one(task, &options->threshold, 1, 1);
    if (!(options->min_confidence >= 0 && options->min_confidence <= 1))
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_confidence} is a share from 0 to 1, such as 0.8, not %s.",
                 gfp_format_number(options->min_confidence).text);
    if (!(options->min_lift >= 0))
        gfp_fail(task, GFP_BAD_ARGUMENT, "{min_lift} is a ratio from 0 up, such as 1.5, not %s.",
                 gfp_format_number(options->min_lift).text);
    if ((unsigned)options->by > GFP_LOG_P_VALUE)
        gfp_fail(task, GFP_BAD_ARGUMENT, "{by} must be a measure, such as GFP_LIFT, not %d.",
                 (int)options->by);
    gfp_check_sizes(task, options->top, options->min_len, options->max_len);
    if (options->alpha != 0) gfp_check_alpha(task, options->alpha);
}

void gfp_check_consequent(gfp_task *task, uint32_t n_items) {
    if (n_items > 1)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "A rule has one item as its consequent, and {consequent} has %u: make one call "
                 "for each.",
                 n_items);
}

/* By most measures, the best rules would be some that match a single row. */
bool gfp_lacks_threshold(const gfp_rule_options *options) {
    bool values_rows = options->by == GFP_LEVERAGE || options->by >= GFP_P_VALUE;
    return !gfp_has_threshold(&options->threshold) &&
           !(values_rows && options->top && options->top != INT64_MAX);
}
