/* The items that every result must have. */
#ifndef GFP_REQUIRED_H
#define GFP_REQUIRED_H

#include "table/items.h"

typedef struct {
    uint32_t *at, size;
    bool is_unknown; /* the data lacks one of those that were asked for */
} gfp_required;

/* The distinct items of the query's first set, in the arena. The query may be NULL. */
gfp_required gfp_required_items(gfp_task *task, const gfp_items *items, const gfp_query *query);
/* The rows that hold all of them. */
gfp_rows gfp_rows_with(gfp_task *task, const gfp_matrix *matrix, gfp_required required);
/* The rows that hold all but the one at `skip`, whether or not they hold that one too. */
gfp_rows gfp_rows_without(gfp_task *task, const gfp_matrix *matrix, gfp_required required,
                          uint32_t skip);

#endif
