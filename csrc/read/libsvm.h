/* LIBSVM's files: per line, a label and then pairs such as 7:1. */
#ifndef GFP_LIBSVM_H
#define GFP_LIBSVM_H

#include "read/reader_state.h"
#include "table/data.h"

/* Returns whether the text is LIBSVM's. */
bool gfp_begin_libsvm(gfp_task *task, gfp_reader *reader);
/* Baskets with the label beside them or, if values are not all 0 and 1, a table. */
gfp_data *gfp_read_libsvm(gfp_task *task, gfp_reader *reader, size_t memory);

#endif
