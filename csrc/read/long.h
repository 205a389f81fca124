/* The long layout: one line per item, with the key of its basket, in any order. */
#ifndef GFP_LONG_H
#define GFP_LONG_H

#include "table/data.h"

/* Baskets, owned by the task. */
gfp_data *gfp_group_long(gfp_task *task, const gfp_data *table, const gfp_read_options *options);

#endif
