/* One basket per line, plain or in SPMF's format. */
#ifndef GFP_BASKET_ROWS_H
#define GFP_BASKET_ROWS_H

#include "read/reader_state.h"

/* The next block, owned by the task. */
gfp_data *gfp_read_baskets(gfp_task *task, gfp_reader *reader, size_t memory);

/* The baskets whose items are these cells, less those that are missing or ignored. */
gfp_data *gfp_baskets_of_cells(gfp_task *task, const gfp_reader *reader, gfp_lists rows,
                               gfp_texts cells);
/* The baskets whose items are the cells of each row, or their members. It frees the table, all of
 * whose values must have texts. */
gfp_data *gfp_baskets_of_table(gfp_task *task, const gfp_reader *reader, gfp_data *table);

#endif
