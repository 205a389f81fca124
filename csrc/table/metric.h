/* What explain and compare are asked about: a class, or a metric such as mean(latency). This is the
 * one parser of metrics. */
#ifndef GFP_METRIC_H
#define GFP_METRIC_H

#include "table/labels.h"

typedef enum {
    GFP_ROWS,
    GFP_A_CLASS,
    GFP_RATE,
    GFP_MEAN,
    GFP_RATIO,
    GFP_SUM,
    GFP_COUNT
} gfp_metric_kind;

/* GFP_ROWS asks about no value, only about which rows there are. */
typedef struct {
    gfp_metric_kind kind;
    gfp_target target;       /* a class or a rate; a mean of labels has only those */
    const char *columns[2];  /* what is summed, and what that is divided by */
    gfp_reading readings[2]; /* of their ambiguous cells, once they are fitted */
    enum { GFP_ONLY_PERIOD, GFP_FIRST_PERIOD, GFP_SECOND_PERIOD } period; /* for messages */
} gfp_metric;

static inline bool gfp_has_class(const gfp_metric *metric) {
    return metric->kind == GFP_A_CLASS || metric->kind == GFP_RATE;
}

static inline bool gfp_is_total(const gfp_metric *metric) {
    return metric->kind == GFP_SUM || metric->kind == GFP_COUNT;
}

/* What is no metric is a class, as is the name of a column or an item of `data`, which may be NULL.
 * Its texts go to `owner`. */
gfp_metric gfp_parse_metric(gfp_task *task, void *owner, const gfp_target *target,
                            const gfp_data *data);
/* A block of `owner`'s that parses to the same metric. */
char *gfp_print_metric(gfp_task *task, void *owner, const gfp_metric *metric);
/* The columns of the table that the metric is about, or GFP_NONE. */
void gfp_columns_of_metric(gfp_task *task, const gfp_metric *metric, const gfp_data *data,
                           uint32_t columns[2]);
void gfp_fit_metric(gfp_task *task, gfp_metric *metric, const gfp_data *data);

/* What a row adds above the line and below it. Both are NaN if the row is left out. */
typedef struct {
    double amount, size;
} gfp_fraction;

/* One per row, as a block owned by the task. A class adds 1 above the line. */
gfp_fraction *gfp_fractions_of(gfp_task *task, const gfp_metric *metric, const gfp_data *data);

#endif
