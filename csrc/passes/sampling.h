/* The rows that explain searches: all the distinct ones if they are few, and otherwise those of the
 * class and a sample of the others. It takes two passes, and is the same however the rows are
 * split. */
#ifndef GFP_SAMPLING_H
#define GFP_SAMPLING_H

#include "passes/pass.h"

typedef struct {
    gfp_reread source;
    gfp_metric metric; /* with its class and its cut settled; any labels are those of the source */
    bool is_class_empty;

    const gfp_data *rows, *labels; /* a weight here is a number of observations */
    bool has_held_rows;            /* they are still all the known rows, as those may be pairs */
    double stands_for[2];          /* the rows for each of those, outside the class and in it */

    /* Rows whose copies are all known, as two weightings: not held out, and held out. Unless they
     * are all the rows, the others are held out by their keys, and with no holdout there are none.
     */
    const gfp_data *known[2], *known_labels;
    const gfp_data
        *masked; /* or else the rows that a mask holds out, which are not in the source */
    bool is_complete;
    double holdout;
    uint64_t seed;
} gfp_sampling;

/* `asked` is a class, which may turn out to be a metric's text or a column of numbers; or else it
 * is settled. One of two periods may lack the class. A block owned by the task. */
gfp_sampling *gfp_draw_sample(gfp_task *task, const gfp_partitions *partitions, gfp_metric asked,
                              const gfp_explain_options *options);

static inline gfp_metric gfp_metric_on(const gfp_sampling *sample, const gfp_data *labels) {
    gfp_metric metric = sample->metric;
    metric.target.labels = labels;
    return metric;
}

#endif
