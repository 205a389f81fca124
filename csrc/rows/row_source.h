/* The matrix's rows that a conditional database stands for, whichever form it has. */
#ifndef GFP_ROW_SOURCE_H
#define GFP_ROW_SOURCE_H

#include "rows/bit_columns.h"
#include "rows/rows.h"

/* One of the forms is set. Paths and columns must have origins. */
typedef struct {
    int64_t count;
    const gfp_paths *paths;
    const gfp_columns *columns; /* the rows of `all` */
    const gfp_rows *selection;
} gfp_row_source;

/* A row may come more than once, with a part of its weight each time. */
typedef struct {
    size_t size;
    const uint32_t *origins;
    const int64_t *weights; /* NULL if all are 1 */
} gfp_row_list;

/* The size of its list. */
size_t gfp_source_size(const gfp_row_source *source);
/* In the arena, and in the order of the source. Zeros pad the origins to the length of a bit
 * column. */
gfp_row_list gfp_source_rows(gfp_task *task, const gfp_row_source *source);

#endif
