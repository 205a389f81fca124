/* Rows of a table that sum up the others, and the notes below it. */
#ifndef GFP_TOTALS_H
#define GFP_TOTALS_H

#include "table/data.h"

/* The last block must hold this much of the end of the file, or all of it. */
#define GFP_FOOTER_BYTES 8192

/* What the blocks so far add up to. */
typedef struct gfp_totals gfp_totals;

gfp_totals *gfp_totals_new(gfp_task *task, void *owner, size_t n_columns);
/* Whether the text is Total or Grand total, in one of many languages. */
bool gfp_is_total_word(const gfp_totals *totals, gfp_span text);
/* Adds a block whose columns have their counts, with values in the order in which they occur. */
void gfp_totals_add(gfp_task *task, gfp_totals *totals, const gfp_data *block);
/* Drops the totals and notes that end the last block, and tells of them and of any totals that
 * stay. A blank line stands above its last `n_set_apart` rows. */
void gfp_drop_footer(gfp_task *task, gfp_totals *totals, gfp_data *block, const gfp_schema *schema,
                     size_t n_set_apart, const char *file_name);

#endif
