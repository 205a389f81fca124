/* The items of baskets, or those that the cells of a table give. */
#ifndef GFP_ITEMS_H
#define GFP_ITEMS_H

#include "table/data.h"

typedef struct {
    const gfp_matrix *matrix;
    gfp_texts names;
    gfp_schema schema;     /* tables: one plan per column */
    const double *choices; /* tables: how many items each column has, or more */
} gfp_items;

/* A block owned by the task, which borrows from `data`. The `target` column gives no items. */
gfp_items *gfp_items_of(gfp_task *task, const gfp_data *data, uint32_t target, bool tell);
/* Adds the names of the column's items, in order, and returns each value's item. */
uint32_t *gfp_column_items(gfp_task *task, const gfp_column *column, const gfp_column_plan *plan,
                           gfp_text_builder *names);
/* An empty result that carries the names and the schema. A block owned by the task. */
gfp_result *gfp_result_for(gfp_task *task, const gfp_items *items, int64_t total);

#endif
