/* The rows of a table. */
#ifndef GFP_TABLE_ROWS_H
#define GFP_TABLE_ROWS_H

#include "read/reader_state.h"

/* The next block, owned by the task. */
gfp_data *gfp_read_table(gfp_task *task, gfp_reader *reader, size_t memory);

#endif
