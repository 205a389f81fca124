/* Tables that seem to be baskets in another layout. The layout is never changed on such a guess. */
#ifndef GFP_HINTS_H
#define GFP_HINTS_H

#include "table/data.h"

/* Tells the user which options would read the data as baskets, if it looks as though they should.
 */
void gfp_hint_at_layout(gfp_task *task, const gfp_data *data);

/* Tells the user of columns in which NA was taken as missing, but may be a code like the others.
 * Returns whether there are any. */
bool gfp_hint_at_lost_codes(gfp_task *task, const gfp_data *table);

#endif
