/* One or more files that hold one table, or one set of baskets. Each function exits on failure. */
#ifndef CLI_INPUT_TABLE_H
#define CLI_INPUT_TABLE_H

#include "cli/arguments.h"
#include "cli/input_file.h"

typedef struct {
    const char *path;
    gfp_file_status status; /* when it was first seen */
    input_file *input;      /* while it is open, which a pipe stays */
    bool is_reopened, is_converted;
} table_file;

typedef struct {
    char name[256]; /* for messages */
    table_file *files;
    size_t n_files;
    int64_t size;
    const char *sheet;
    gfp_read_options options;
    bool is_read_again; /* so pipes are copied */
    bool has_declared;
    /* Reading fails, and sets the next, once less memory than this is left. */
    uint64_t least_room;
    bool is_out_of_room;

    /* Every file is read as the first with rows was found to be, and must have its columns. */
    const char *first_path;
    gfp_texts columns;
    gfp_read_options settings;

    size_t next;
    int64_t size_done;
    gfp_reader *reader;
    gfp_read_options reader_options;
} input_table;

/* Each word is a file, a folder or a pattern. The struct must stay where it is. */
void table_open(input_table *table, const arguments *args, const char *const *words,
                size_t n_words);
/* The k-th file, open and converted to text. */
input_file *table_input(input_table *table, size_t k);
/* Goes back to before the first block. */
void table_rewind(input_table *table);
/* The next rows in about that much memory, or those of the next file for 0. NULL after the last, or
 * when it is out of room. The caller frees them. */
gfp_data *table_next(input_table *table, size_t memory);
/* Makes a pass to find the keys, if the files may be JSON Lines, so that all blocks agree. */
void table_declare_columns(input_table *table, size_t memory);

#endif
