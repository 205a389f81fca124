/* Reads delimited text, ARFF, Orange, SPMF, LIBSVM and JSON Lines into blocks of rows. */
#ifndef GFP_READER_H
#define GFP_READER_H

#include "table/data.h"

/* Each returns a block owned by the task. */
gfp_reader *gfp_reader_begin(gfp_task *task, const gfp_source *source,
                             const gfp_read_options *options);
/* NULL after the last block. */
gfp_data *gfp_reader_block(gfp_task *task, gfp_reader *reader, size_t memory);

#endif
