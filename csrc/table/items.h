/* The items of baskets, or those that the cells of a table give. */
#ifndef GFP_ITEMS_H
#define GFP_ITEMS_H

#include "table/data.h"
#include "table/typed.h"

typedef struct {
    const gfp_matrix *matrix;
    gfp_texts names;
    gfp_schema schema; /* tables: the coding */
    GFP_VECTOR(double)
    choices;            /* tables: the sizes of the groups of items that exclude each other */
    bool lacks_choices; /* they are not all known, as a digest has sampled a column of lists */
} gfp_items;

/* A block owned by the task, which borrows from `data`. The `target` column gives no items. */
gfp_items *gfp_items_of(gfp_task *task, const gfp_data *data, uint32_t target, bool tell);
/* Adds the names of the column's items, in order. The layer is in the arena and the task. */
gfp_layer gfp_column_items(gfp_task *task, const gfp_typed *typed, gfp_layout layout,
                           gfp_text_builder *names);

/* An empty result that carries the names and the schema. A block owned by the task. */
gfp_result *gfp_result_for(gfp_task *task, const gfp_items *items, int64_t total);

#endif
