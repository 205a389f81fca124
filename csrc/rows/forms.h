/* Rows in the forms that the searches take: paths of ranks, bit columns, and words of ranks. */
#ifndef GFP_FORMS_H
#define GFP_FORMS_H

#include "rows/bit_columns.h"
#include "rows/rows.h"

/* These take the rows from `first`, a multiple of 512, up to `end`. */
gfp_paths gfp_rows_paths(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                         const gfp_ranking *ranking);
/* All the rows, as paths that have origins. */
gfp_paths gfp_rows_paths_with_origins(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking);
/* One column per rank. For rows with no weights, bit k is row first + k. */
gfp_columns gfp_rows_columns(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                             const gfp_ranking *ranking);
/* Each row in turn, as one word for every 64 ranks. There must be a rank. */
const uint64_t *gfp_rows_words(gfp_task *task, const gfp_matrix *matrix,
                               const gfp_ranking *ranking);

/* Bit j of word k changes places with bit k of word j. */
void gfp_transpose(uint64_t tile[64]);

/* Within its word. Common items have the high bits, so sorted rows share their prefixes. */
static inline uint64_t gfp_rank_bit(uint32_t rank) {
    return (uint64_t)1 << (63 - rank % 64);
}

/* From a sample, about how many distinct rows the ranked items leave. */
double gfp_rows_distinct(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking);

#endif
