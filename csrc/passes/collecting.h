/* The second pass: some distinct rows, each with the exact number of its copies. Whether a row is
 * collected depends on its key, so its copies are collected together. To make up for that, a row
 * that the survey saw often is collected with a higher chance, and the sample thins it again. */
#ifndef GFP_COLLECTING_H
#define GFP_COLLECTING_H

#include "passes/survey.h"

typedef struct {
    gfp_pass pass;
    double rates[2];        /* outside the class, and in it */
    const uint8_t *repeats; /* per bucket: a row is taken to have up to 2 to this power copies */
    gfp_target percentile;  /* it has a name if its cut still has to be found within the bracket */
    gfp_bracket bracket;
    gfp_pass *values;

    gfp_dictionary *seen; /* the strict keys */
    GFP_VECTOR(int64_t) copies;
    GFP_VECTOR(const gfp_data *) parts;
    uint64_t bytes;         /* that the parts take */
    const gfp_data *labels; /* if they are given apart, which they are only for one block */
} gfp_collection;

extern const gfp_pass_kind gfp_collecting;

/* Sets `repeats`, and returns how many buckets are in use. */
size_t gfp_estimate_repeats(gfp_task *task, const gfp_survey *survey, gfp_collection *collection);
/* Per row, as a block owned by the task: the chance that it had of being collected. */
double *gfp_chances_of(gfp_task *task, const gfp_collection *collection, const gfp_metric *metric,
                       const gfp_data *rows, const uint64_t *keys);
#define GFP_COLLECTING_DRAW 0

#endif
