/* The first pass: which values the target has, and about how often each row is repeated. */
#ifndef GFP_SURVEY_H
#define GFP_SURVEY_H

#include "passes/pass.h"
#include "table/digest.h"
#include "table/outcomes.h"

#define GFP_BUCKETS ((size_t)1 << 20)

/* The values of one column, gathered over blocks. */
typedef struct {
    gfp_digest *digest;
    int64_t total;
} gfp_value_counts;

/* With a bracket, the quantities outside it count as its ends. */
void gfp_count_values(gfp_task *task, void *owner, gfp_value_counts *counts, const gfp_data *block,
                      const gfp_target *target, const gfp_bracket *bracket);
void gfp_pack_value_counts(gfp_packer *packer, gfp_value_counts *counts);
/* A table of one column, with a weighted row for each value; or NULL. A block owned by the task. */
gfp_data *gfp_values_table(gfp_task *task, const gfp_value_counts *counts);

typedef struct {
    gfp_pass pass;
    bool counts_repeats;
    bool has_seen_name; /* the target is a column or an item, whatever it looks like */
    bool is_condition;
    double percent;
    gfp_value_counts values;
    uint32_t *buckets; /* the weight of the rows whose keys end alike, up to the most that fits */
} gfp_survey;

extern const gfp_pass_kind gfp_surveying;

#endif
