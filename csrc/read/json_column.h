/* A column made of JSON values, each of which keeps its type. */
#ifndef GFP_JSON_COLUMN_H
#define GFP_JSON_COLUMN_H

#include "table/column.h"

/* What a column's values were. */
typedef struct {
    bool has_numbers, has_numeric_strings;
    size_t n_decimal_strings; /* the most distinct ones in a block */
} gfp_json_kinds;

/* `codes` index `values`, which are as they were written, and are rewritten to become the column's.
 * With `needs_texts`, numbers and flags have a text too. Nothing is counted yet. */
gfp_column gfp_column_from_json(gfp_task *task, uint32_t *codes, size_t n_rows,
                                const gfp_texts *values, gfp_cell_style style, bool needs_texts,
                                gfp_json_kinds *kinds);

#endif
