/* JSON Lines: an object for each row of a table, or an array for each basket.
 *
 * A block has a column for each key so far. So that all blocks can have the same columns, a plan
 * that has only a name declares one beforehand. */
#ifndef GFP_JSON_LINES_H
#define GFP_JSON_LINES_H

#include "read/reader_state.h"

/* The next block, owned by the task. */
gfp_data *gfp_read_json_lines(gfp_task *task, gfp_reader *reader, size_t memory);

#endif
