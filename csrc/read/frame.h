/* Columns in memory, as a table: NumPy's arrays, Arrow's strings, or codes into texts. */
#ifndef GFP_FRAME_H
#define GFP_FRAME_H

#include "table/data.h"

/* Each returns a block owned by the task. */
gfp_data *gfp_read_frame(gfp_task *task, const gfp_frame_column *columns, size_t n_columns,
                         size_t n_rows, bool may_be_onehot, const gfp_data_options *options);
gfp_data *gfp_read_columns(gfp_task *task, const gfp_column_data *columns, size_t n_columns,
                           size_t n_rows, const gfp_data_options *options);

#endif
