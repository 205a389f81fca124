/* What the options of a search for rules ask for. */
#ifndef GFP_RULE_OPTIONS_H
#define GFP_RULE_OPTIONS_H

#include "rules/measures.h"

void gfp_check_rule_options(gfp_task *task, const gfp_rule_options *options);
void gfp_check_consequent(gfp_task *task, uint32_t n_items);
/* Whether no threshold is given, although the search needs one. */
bool gfp_lacks_threshold(const gfp_rule_options *options);

/* Whether a rule reaches min_confidence and min_lift. */
static inline bool gfp_is_strong(gfp_counts counts, const gfp_rule_options *options) {
    return (double)counts.both / (double)counts.matched >= options->min_confidence &&
           (options->min_lift == 0 || gfp_measure_of(counts, GFP_LIFT) >= options->min_lift);
}

#endif
