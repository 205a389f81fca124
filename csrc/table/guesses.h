/* Guessing what one column is. Each guess rests on the weight of each value alone, so it is the
 * same however the rows are ordered, split or weighted. docs/input.md states them for users. */
#ifndef GFP_GUESSES_H
#define GFP_GUESSES_H

#include "table/typed.h"

/* A column of numbers with more distinct values than this is binned. */
#define GFP_MAX_UNBINNED 12
#define GFP_DEFAULT_BINS 5

/* What the user is told about a column. */
enum {
    GFP_IS_IDENTIFIER = 1,
    GFP_HAS_MANY_DATES = 2,
    GFP_HAS_STRAYS = 4,
    GFP_MERGES_TEXTS = 8,
    GFP_KEEPS_TEXTS_APART = 16,
    GFP_HAS_OPEN_DATE_ORDER = 32,
    GFP_HAS_MIXED_UNITS = 64,
    GFP_BINS_CODES = 128,
    GFP_HAS_OPEN_DECIMAL = 256,
    GFP_MAY_BE_MINUTES = 512,
    GFP_HAS_VERSIONS = 1024,
    GFP_HAS_CHOICES = 2048,
    GFP_HAS_FOOTNOTES = 4096,
    GFP_MAY_HAVE_YEAR_FIRST = 8192,
    GFP_MAY_HOLD_LISTS = 16384
};

typedef struct {
    unsigned flags;
    bool is_boolean;
    uint32_t twins[2]; /* two texts of one number */
    uint32_t stray, ambiguous, example;
} gfp_findings;

/* Fits the plan's type and values, given its reading; and with `n_bins`, which is negative for no
 * bins, its role and edges. Its parts go to the task. */
gfp_findings gfp_guess_column(gfp_task *task, const gfp_column *column, gfp_column_plan *plan,
                              int n_bins);

bool gfp_is_named_like_code(gfp_span name);

#endif
