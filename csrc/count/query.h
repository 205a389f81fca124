/* Counting itemsets that the caller gives. */
#ifndef GFP_QUERY_H
#define GFP_QUERY_H

#include "count/set_rows.h"
#include "table/data.h"

void gfp_query_count(gfp_task *task, const gfp_data *data, const gfp_query *query, int64_t *counts);
void gfp_query_visit(gfp_task *task, const gfp_data *data, const gfp_query *query,
                     gfp_row_visitor visit, void *user);
void gfp_query_match(gfp_task *task, const gfp_data *data, const gfp_query *query, bool *matches);
/* Each of the query's items as its position in `names`, or its id; GFP_NONE if it is not there. */
uint32_t *gfp_query_ids(gfp_task *task, const gfp_query *query, const gfp_texts *names,
                        uint32_t n_items);

#endif
