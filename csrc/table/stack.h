/* The rows of several tables, or of several sets of baskets, as one. */
#ifndef GFP_STACK_H
#define GFP_STACK_H

#include "table/data.h"
#include "util/dictionary.h"

/* Columns and items go by name, and a column that some part lacks is left out with a note. A block
 * owned by the task. */
gfp_data *gfp_stack(gfp_task *task, const gfp_data *const *parts, size_t n_parts);
/* Appends the rows in the mask, or all for NULL, with their items as `items` numbers them. */
void gfp_append_baskets(gfp_task *task, gfp_list_builder *all, gfp_dictionary *items,
                        const gfp_data *part, const uint64_t *mask);
/* Where each of a part's columns is among the first part's, in the arena. They must be the same. */
const uint32_t *gfp_place_columns(gfp_task *task, const gfp_texts *first, bool are_baskets,
                                  const gfp_data *part);

#endif
