/* One basket per line, plain or in SPMF's format. */
#ifndef GFP_BASKET_ROWS_H
#define GFP_BASKET_ROWS_H

#include "read/reader_state.h"

/* Returns whether the text is SPMF, and if so prepares to read it. */
bool gfp_begin_spmf(gfp_task *task, gfp_reader *reader);
/* The next block, owned by the task. */
gfp_data *gfp_read_baskets(gfp_task *task, gfp_reader *reader, size_t memory);

#endif
