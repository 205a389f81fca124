/* Itemsets with `top` and with proposals, which both use the search for the best rules. */
#ifndef GFP_TOP_ITEMSETS_H
#define GFP_TOP_ITEMSETS_H

#include "table/data.h"

gfp_result *gfp_itemsets_asked(gfp_task *task, const gfp_data *data,
                               const gfp_itemset_options *options);

#endif
