/* The rows of the input, which are either loaded or streamed. */
#ifndef CLI_INPUT_ROWS_H
#define CLI_INPUT_ROWS_H

#include "cli/arguments.h"
#include "cli/stream.h"

typedef struct {
    gfp_data *data; /* NULL if they are streamed */
    file_stream stream;
} rows;

rows open_rows(const arguments *args, input_file *input);
void count_in_rows(rows *all, const gfp_query *query, int64_t *counts);

#endif
