/* The typed columns that gfp-convert hands over, in place of text. Both ends run on one machine,
 * so a word is 64 bits in its byte order, and the format is no promise to anyone else.
 *
 *   stream = magic, texts (the names), batch..., a word of 0
 *   batch  = the number of rows, and a column for each name
 *   column = its form, its gfp_type, a width in bytes, and then by form:
 *            0  texts, and a code of that width for each row. One beyond the texts is missing
 *            1  a double for each row. A width of 4 says that they were narrow floats
 *            2  a double for each instant, and then one for each local time
 *   texts  = their number, their bytes in all, a word for each start and for the end, the bytes */
#ifndef GFP_COLUMN_STREAM_H
#define GFP_COLUMN_STREAM_H

#include "read/reader_state.h"

/* Whether the source is such a stream. If so, the reader is ready for its rows. */
bool gfp_begin_column_stream(gfp_task *task, gfp_reader *reader);
/* The next block, owned by the task. */
gfp_data *gfp_read_column_stream(gfp_task *task, gfp_reader *reader, size_t memory);

#endif
