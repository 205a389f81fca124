/* Which combinations of rules the rows match. Any selection of the rules gets its score from them.
 */
#ifndef GFP_OVERLAPS_H
#define GFP_OVERLAPS_H

#include "table/labels.h"

/* Adds the rows to a table that gfp_private.h describes. */
void gfp_count_overlaps(gfp_task *task, const gfp_data *data, const gfp_query *query,
                        int64_t *table);
void gfp_merge_overlaps(int64_t *table, const int64_t *other);
/* Gives the rules their `overlaps` and `unmatched_rate` from such a table. */
void gfp_take_overlaps(gfp_task *task, gfp_result *rules, const int64_t *table);
/* Does both, for rules that were just mined from this matrix. */
void gfp_find_overlaps(gfp_task *task, const gfp_matrix *matrix, const gfp_labels *labels,
                       gfp_result *rules);

#endif
