/* Which rows belong to the classes that a target asks for. */
#ifndef GFP_LABELS_H
#define GFP_LABELS_H

#include "table/data.h"

typedef struct {
    gfp_texts classes;        /* each as a `positive` value */
    gfp_texts names;          /* each as a consequent */
    uint64_t **members;       /* per class, a mask */
    int64_t *weights;         /* per class; for a digest, among all the rows that it saw */
    const uint64_t *labelled; /* NULL if every row has a label */
    int64_t total;            /* the weight of the labelled rows */
    uint32_t column, item;    /* what the target is in the data, or GFP_NONE */
    const char *condition;    /* if the target is one, with a percentile as its value */
    bool is_apart;            /* the labels were given beside the data */
} gfp_labels;

/* The rows, or the table beside them if they are baskets and the target is on that. A column there
 * gives way to an item of its name, unless the target `is_on_column`. */
const gfp_data *gfp_rows_of_target(gfp_task *task, const gfp_data *data, const gfp_target *target);
/* A block owned by the task. In a `partial` block of rows a class may be absent: then nothing is
 * refused for what the labels are, and a class that is not given is a guess. */
gfp_labels *gfp_labels_of(gfp_task *task, const gfp_data *data, const gfp_target *target,
                          bool partial);
/* Its first step: the column of labels, whose parts go to `labels`, and where that is from. */
gfp_column gfp_label_column(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                            const gfp_target *target, bool partial);
void gfp_check_labels(gfp_task *task, const gfp_data *data, const gfp_data *labels);
/* Sets `column` or `item`, if labels that were given apart may be in the data too, and are. */
void gfp_find_copy(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                   const gfp_target *target);
/* The labelled rows outside a class, as a mask in the arena. */
uint64_t *gfp_other_rows(gfp_task *task, const gfp_matrix *matrix, const gfp_labels *labels,
                         const uint64_t *members);
/* Gives the result its consequents. In a one-hot table, a true one is just its column's name. */
void gfp_set_consequents(gfp_task *task, gfp_result *result, const gfp_data *data,
                         const gfp_labels *labels);

#endif
