/* One class against the other labelled rows, wherever those are. */
#ifndef GFP_CONTRAST_H
#define GFP_CONTRAST_H

#include "fpgrowth/growth.h"
#include "rows/tree.h"
#include "table/items.h"
#include "table/labels.h"

typedef struct gfp_contrast {
    const gfp_items *items;
    const gfp_labels *labels;
    const uint64_t *members;
    int64_t class_total;
    /* Adds each target's count outside the class to `counts`. The tree has its count inside. */
    void (*count_others)(gfp_task *task, const struct gfp_contrast *contrast,
                         const gfp_ranking *ranking, const gfp_tree *tree, int64_t *counts);
    const void *user;
    bool is_partitioned; /* the matrix lacks the rows outside the class */
} gfp_contrast;

/* Antecedents: the targets of a tree that has their counts in the class. It owns `matched`. */
typedef struct {
    gfp_tree *tree;
    int64_t *matched; /* per node, among all labelled rows */
    gfp_ranking ranking;
} gfp_antecedents;

#endif
