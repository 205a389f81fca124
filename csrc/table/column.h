/* A column of a table: a code per row into its list of values.
 *
 * A value has a text, a number (NaN if it is none), or both, and the weight of the rows that hold
 * it. Two values may be equal. A missing cell has the code GFP_NONE. */
#ifndef GFP_COLUMN_H
#define GFP_COLUMN_H

#include "util/dictionary.h"
#include "util/number.h"

typedef gfp_column_data gfp_column;

/* How cells are read. Numbers are tried with the first decimal mark, then with the second if any.
 */
typedef struct {
    const gfp_dictionary *missing;
    char decimal, other_decimal;
} gfp_cell_style;

/* The spellings of a missing cell: `listed` and the empty one, or the usual ones for NULL. */
gfp_dictionary *gfp_missing_spellings(gfp_task *task, void *owner, const gfp_texts *listed);
double gfp_cell_number(gfp_span text, gfp_cell_style style);
/* 1 for a number only with a decimal comma, such as 1.234,5, and -1 only with a point. 1,234 is 0.
 */
int gfp_decimal_vote(gfp_span text);
/* The text in its one spelling: "True" or "False" for any case, and no time of zero after a date.
 */
gfp_span gfp_cell_text(gfp_span text);

/* `codes` index `texts`, and are rewritten to become the column's. Nothing is counted yet. */
gfp_column gfp_column_from_texts(gfp_task *task, void *owner, uint32_t *codes, size_t n_rows,
                                 const gfp_texts *texts, gfp_cell_style style);
gfp_column gfp_column_from_numbers(gfp_task *task, void *owner, const double *numbers,
                                   size_t n_rows);
/* Sets value_counts and has_repeats. */
void gfp_column_tally(gfp_task *task, void *owner, gfp_column *column, size_t n_rows,
                      const int64_t *weights);

/* The value's own text, or else its number written into `room`. */
gfp_span gfp_value_text(const gfp_column *column, uint32_t value, gfp_digits *room);

/* The distinct numbers of a column, ascending, with their weights. */
typedef struct {
    size_t size;
    double *at;
    int64_t *count, total;
    uint32_t *position; /* per value; GFP_NONE for one that is no number, or that no row has */
} gfp_numbers;

/* In the arena. */
gfp_numbers gfp_column_numbers(gfp_task *task, const gfp_column *column);

#endif
