/* Fitting a table's coding: each column's type, role, values and edges. */
#ifndef GFP_CODING_H
#define GFP_CODING_H

#include "table/data.h"
#include "table/typed.h"

/* What the user asked for, as one plan per column. A block of `owner`'s that borrows from the
 * table. */
gfp_column_plan *gfp_plans_asked(gfp_task *task, void *owner, const gfp_data *table);
/* Whether the plan comes from a result, so that nothing in it is left to fit. */
bool gfp_is_fitted(const gfp_column_plan *plan);

/* Whether the user, and not a fitted coding, says that the column is a category. */
bool gfp_is_stated_category(const gfp_schema *schema, gfp_span name);

/* For explain, a column of many dates is kept. */
typedef enum { GFP_FIT_QUIETLY, GFP_FIT_ALOUD, GFP_FIT_FOR_EXPLAIN } gfp_fitting;

/* One plan per column, in order. The target's column, which may be GFP_NONE, is ignored. */
gfp_schema gfp_fit_coding(gfp_task *task, void *owner, const gfp_data *table, uint32_t target,
                          gfp_fitting how);
/* Fits only the type and the reading of one column, which is all that a condition needs. */
gfp_column_plan gfp_fit_type(gfp_task *task, const gfp_data *table, uint32_t column,
                             gfp_column_plan asked, bool tell);
/* How the column's ambiguous cells are read, or GFP_ANY_READING if it has no cell that cares. */
gfp_reading gfp_fit_reading(const gfp_data *table, uint32_t column, gfp_type type);

#endif
