/* Frequent itemsets of any kind, as a result or one at a time. */
#ifndef GFP_ITEMSETS_H
#define GFP_ITEMSETS_H

#include "table/items.h"

/* Finds them all, and then keeps the first `top` if that is set. The threshold is `min_count`. */
gfp_result *gfp_itemsets_among(gfp_task *task, const gfp_items *items, int64_t total,
                               int64_t min_count, const gfp_itemset_options *options);
/* The same from data, with the threshold of the options. */
gfp_result *gfp_find_itemsets(gfp_task *task, const gfp_data *data,
                              const gfp_itemset_options *options);
/* Refuses the options that only a whole result takes. */
void gfp_check_streamed(gfp_task *task, const gfp_itemset_options *options);
void gfp_stream_itemsets(gfp_task *task, const gfp_data *data, const gfp_itemset_options *options,
                         gfp_visitor visit, void *user);
void gfp_filter_levels(gfp_task *task, const gfp_data *data, int64_t min_count, uint32_t max_len,
                       gfp_set_filter filter, void *user);

#endif
