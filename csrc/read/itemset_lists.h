/* Files that list itemsets rather than rows. Each call returns a block owned by the task. */
#ifndef GFP_ITEMSET_LISTS_H
#define GFP_ITEMSET_LISTS_H

#include "table/data.h"

gfp_result *gfp_parse_itemsets(gfp_task *task, const gfp_source *source, const char *encoding,
                               const gfp_data *data);

#endif
