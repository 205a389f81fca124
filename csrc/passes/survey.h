/* The first pass: which values the target has, and about how often each row is repeated. */
#ifndef GFP_SURVEY_H
#define GFP_SURVEY_H

#include "passes/digest.h"
#include "table/outcomes.h"

#define GFP_BUCKETS ((size_t)1 << 20)

/* A digest of one column, which keeps no rows. */
gfp_pass *gfp_values_new(gfp_task *task, void *owner);
/* Adds the target's values to it, and returns whether they are the truth of a
 * condition. With a bracket, the quantities outside it count as its ends. */
bool gfp_count_values(gfp_task *task, gfp_pass *digest, const gfp_data *block,
                      const gfp_target *target, const gfp_bracket *bracket);
/* A table of one column, with a weighted row for each value. A block owned by the task. */
gfp_data *gfp_values_table(gfp_task *task, const gfp_pass *values);

typedef struct {
    gfp_pass pass;
    bool counts_repeats;
    bool has_seen_name; /* the target is a column or an item, whatever it looks like */
    bool is_condition;
    double percent;
    const gfp_bracket *bracket; /* of a percentile that an earlier survey saw only roughly */
    gfp_pass *values;
    uint32_t *buckets; /* the weight of the rows whose keys end alike, up to the most that fits */
} gfp_survey;

extern const gfp_pass_kind gfp_surveying;

/* A block owned by the task. */
gfp_survey *gfp_survey_new(gfp_task *task, const gfp_metric *metric);
/* The target's name, with a percentile as its value. That takes one or two surveys. */
const char *gfp_settle_percentile(gfp_task *task, gfp_reread *rows, const gfp_target *target);

#endif
