/* A file as partitions: each pass reads it again, a block at a time. */
#ifndef CLI_STREAM_H
#define CLI_STREAM_H

#include "cli/input_file.h"

typedef struct {
    input_file *input;
    const gfp_read_options *options;
    size_t memory;
} file_stream;

gfp_partitions stream_partitions(file_stream *stream);
/* The first block, which the caller frees. */
gfp_data *stream_peek(file_stream *stream);

#endif
