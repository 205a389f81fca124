/* Lines at the top of a table that describe its columns: units, questions, totals or the real
 * names. */
#ifndef GFP_SECOND_HEADER_H
#define GFP_SECOND_HEADER_H

#include "read/shape.h"
#include "read/totals.h"

/* Moves the header of a table below a line of placeholders, unless `is_placed` says that the user
 * has shown where it is, and counts the lines below it that are no rows. A column that `schema`
 * states to be a category may hold any text. */
void gfp_find_second_header(gfp_task *task, const gfp_sample *sample, const gfp_schema *schema,
                            const gfp_totals *totals, bool is_placed, gfp_shape *shape);

#endif
