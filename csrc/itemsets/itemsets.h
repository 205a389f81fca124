/* Frequent itemsets of any kind, as a result or one at a time. */
#ifndef GFP_ITEMSETS_H
#define GFP_ITEMSETS_H

#include "table/data.h"

gfp_result *gfp_find_itemsets(gfp_task *task, const gfp_data *data,
                              const gfp_itemset_options *options);
void gfp_stream_itemsets(gfp_task *task, const gfp_data *data, const gfp_itemset_options *options,
                         gfp_visitor visit, void *user);
void gfp_filter_levels(gfp_task *task, const gfp_data *data, int64_t min_count, uint32_t max_len,
                       gfp_set_filter filter, void *user);

#endif
