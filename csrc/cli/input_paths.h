/* The files that the words of the command line stand for. */
#ifndef CLI_INPUT_PATHS_H
#define CLI_INPUT_PATHS_H

#include <stddef.h>

typedef struct {
    const char **at;
    size_t size, capacity;
} path_list;

/* Adds a file, those below a folder, or those that a pattern matches, in the order of their names.
 * A folder of Parquet or Arrow files stays one path, for gfp-convert. Exits if there are none. The
 * paths last as long as the process. */
void add_files(path_list *files, const char *word);

#endif
