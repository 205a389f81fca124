/* One condition as a predicate of standard SQL. gfp_borgelt/_results/dialects.py knows the forms
 * that are written here, and rewrites them for each database. */
#ifndef GFP_SQL_PREDICATE_H
#define GFP_SQL_PREDICATE_H

#include "write/output.h"

/* What all the conditions on a column have to allow for. */
typedef struct gfp_sql_column gfp_sql_column;

/* A block owned by the task. `missing` has the texts of a missing cell in any column, and
 * `lists_missing` says that the user gave them. */
gfp_sql_column *gfp_sql_column_new(gfp_task *task, const gfp_column_plan *plan,
                                   const gfp_texts *missing, bool lists_missing);
/* The operands have the column's type. It uses the arena. */
void gfp_put_sql_predicate(gfp_output *out, const gfp_sql_column *column,
                           const gfp_condition *test);

#endif
