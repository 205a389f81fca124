/* Closed itemsets. */
#ifndef GFP_CLOSED_H
#define GFP_CLOSED_H

#include "fpgrowth/growth.h"

/* Lists of ranks in the order of the search, which must not bound their length. A block owned by
 * the task. Fails if there are more than `limit`. */
gfp_result *gfp_list_closed(gfp_task *task, const gfp_search *search, int64_t limit);

#endif
