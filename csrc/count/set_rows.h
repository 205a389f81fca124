/* The rows that hold each of some itemsets. */
#ifndef GFP_SET_ROWS_H
#define GFP_SET_ROWS_H

#include "rows/matrix.h"
#include "util/bits.h"

/* Some whole words of a mask over the rows. */
typedef struct {
    size_t first_word, n_words;
    const uint64_t *bits;
} gfp_row_span;

typedef void (*gfp_row_visitor)(void *user, size_t set, gfp_row_span rows);

/* Visits the sets in order for one block of rows, and then for the next. Item k of a set is the
 * matrix's ids[k], or GFP_NONE. If `is_exclusive`, a row goes only to the first set that it holds.
 */
void gfp_visit_rows(gfp_task *task, gfp_rows rows, const gfp_lists *sets, const uint32_t *ids,
                    size_t n_ids, bool is_exclusive, gfp_row_visitor visit, void *user);

/* A loop over the rows of a span. */
#define GFP_EACH_ROW(row, span)                                                                    \
    for (size_t word_ = 0, row; word_ < (span).n_words; word_++)                                   \
        for (uint64_t rest_ = (span).bits[word_];                                                  \
             rest_ && (row = 64 * ((span).first_word + word_) + gfp_lowest_bit(rest_), true);      \
             rest_ &= rest_ - 1)

#endif
