/* From the rows that were read to those that a call works on: several parts as one, less the rows
 * that fail a condition, and with a column as their weights. */
#ifndef GFP_ROW_SELECTION_H
#define GFP_ROW_SELECTION_H

#include "table/data.h"

/* A block owned by the task. */
gfp_data *gfp_select_rows(gfp_task *task, const gfp_data *const *parts, size_t n_parts,
                          const gfp_row_choice *selection);

#endif
