/* Rows in the forms that the searches take: paths of ranks, and bit columns. */
#ifndef GFP_FORMS_H
#define GFP_FORMS_H

#include "rows/bit_columns.h"
#include "rows/rows.h"

/* These take the rows from `first`, a multiple of 512, up to `end`. */
gfp_paths gfp_rows_paths(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                         const gfp_ranking *ranking);
/* One column per rank. For rows with no weights, bit k is row first + k. */
gfp_columns gfp_rows_columns(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                             const gfp_ranking *ranking);
/* From a sample, about how many distinct rows the ranked items leave. */
double gfp_rows_distinct(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking);

#endif
