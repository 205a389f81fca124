/* Itemsets as lines of text, written while they are being found. */
#ifndef GFP_LINES_H
#define GFP_LINES_H

#include "table/data.h"

/* Returns the number of lines. */
int64_t gfp_write_lines(gfp_task *task, const gfp_data *data, const gfp_itemset_options *options,
                        const gfp_line_style *style, const gfp_sink *sink);

#endif
