/* Prefix-preserving closure extension, from Uno, Kiyomi and Arimura's LCM.
 *
 * The search adds only items that are more common than the last. If a rarer item that it passed
 * over is in all the rows of an itemset, then nothing from there on is closed. The rows alone tell
 * that, so no earlier result is kept, and branches are independent. */
#ifndef GFP_CLOSURE_H
#define GFP_CLOSURE_H

#include "fpgrowth/reporter.h"
#include "rows/forms.h"
#include "rows/row_source.h"

/* What the workers know of the matrix's rows. One of the two is set. */
typedef struct {
    const gfp_search *search;
    const uint64_t *words;      /* dense rows, from gfp_rows_words */
    size_t width;               /* words per row */
    const gfp_mask *signatures; /* sparse rows: two hashed bits per item */
} gfp_whole_rows;

/* One worker's. */
typedef struct {
    gfp_whole_rows rows;
    uint64_t *itemset;    /* the path and its perfect extensions, as words of ranks */
    uint64_t *shared;     /* dense rows: the items that all the rows so far hold */
    uint32_t *candidates; /* sparse rows: the same, as a list */
    uint32_t *last_row;   /* sparse rows: per item, one more than a row that holds it */
} gfp_closure;

/* In the arena. The rows hold `volume` ranked items in all. */
gfp_whole_rows gfp_whole_rows_of(gfp_task *task, const gfp_search *search, double volume);
gfp_closure *gfp_closure_new(gfp_task *task, void *owner, gfp_whole_rows rows);
/* Lets checks on these columns, which have origins, make columns of other items in the arena. */
void gfp_closure_reserve(gfp_task *task, const gfp_closure *closure, gfp_columns *columns);
/* Whether the paths or columns all hold an item rarer than `item` that the itemset lacks. */
bool gfp_closure_passes_over(gfp_task *task, gfp_closure *closure, uint32_t item,
                             const gfp_row_source *rows);

/* Adds a find to the itemset, or takes it out again. */
static inline void gfp_closure_toggle(gfp_closure *closure, uint32_t item, const uint32_t *perfect,
                                      uint32_t n_perfect) {
    closure->itemset[item / 64] ^= gfp_rank_bit(item);
    for (uint32_t k = 0; k < n_perfect; k++)
        closure->itemset[perfect[k] / 64] ^= gfp_rank_bit(perfect[k]);
}

#endif
