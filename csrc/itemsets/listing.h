/* The itemsets that FP-growth finds on several workers, as one list. */
#ifndef GFP_LISTING_H
#define GFP_LISTING_H

#include "fpgrowth/growth.h"

/* Lists of ranks in the order of the search. A block owned by the task. Fails if there are more
 * than `limit`. For GFP_CLOSED, the search must not bound their length. For GFP_GENERATORS, they
 * are the sets in which no item is in all the rows of those before it. */
gfp_result *gfp_list_finds(gfp_task *task, const gfp_search *search, gfp_kind kind, int64_t limit);

#endif
