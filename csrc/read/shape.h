/* Guessing from a sample whether a file is a table or baskets, and where its rows start.
 * docs/input.md states these rules for users. */
#ifndef GFP_SHAPE_H
#define GFP_SHAPE_H

#include "read/sample.h"

/* Survey tools and data loggers write up to this many lines below the names. */
#define GFP_MAX_EXTRA_HEADERS 3

typedef struct {
    bool is_table, has_header;
    size_t n_notes;     /* records above the header or the first row */
    size_t width;       /* tables */
    bool has_row_names; /* each row starts with a cell that the header does not name, or that is no
                           item */
    bool has_placeholders;  /* the last of the notes has names such as X1, X2 */
    size_t n_extra_headers; /* records of units, questions or totals below the header */
    bool is_padded;         /* baskets */
} gfp_shape;

gfp_shape gfp_guess_shape(gfp_task *task, const gfp_sample *sample, gfp_layout layout,
                          gfp_header header);

#endif
