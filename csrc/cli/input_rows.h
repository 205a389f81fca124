/* The rows of the input, which are either loaded or streamed. Each function exits on failure. */
#ifndef CLI_INPUT_ROWS_H
#define CLI_INPUT_ROWS_H

#include "cli/input_table.h"

typedef struct {
    gfp_data *data; /* NULL if they are streamed */
    input_table table;
    gfp_row_choice selection;
    size_t memory;
    int n_passes;
} rows;

/* Each word is a file, a folder or a pattern. The struct must stay where it is. */
void open_rows(rows *all, const arguments *args, const char *const *words, size_t n_words);
/* Each pass over streamed rows reads the files again. */
gfp_partitions partitions_of(rows *all);
/* Of streamed rows, the first block or the next. The caller frees it. */
gfp_data *first_block(rows *all);
gfp_data *next_rows(rows *all, size_t memory);

#endif
