/* Reads the plain rows of a table on several threads.
 *
 * The window is cut at line ends. A cut may fall inside a quoted cell, so a stretch counts only if
 * the reader arrives at its start. A stretch stops at any line that needs a decision or a message,
 * and leaves that to the reader. So the table is the same as one thread would make it. */
#ifndef GFP_AHEAD_H
#define GFP_AHEAD_H

#include "read/reader_state.h"
#include "read/text_codes.h"

typedef struct {
    const char *start, *limit, *end; /* its rows start before `limit`, and stop at `end` */
    size_t n_rows, n_lines;
    GFP_VECTOR(uint32_t) codes; /* column after column, as are the next */
    gfp_new_cells new_cells;
    uint32_t *first_new; /* per column, and one more */
    gfp_splitter *splitter;
} gfp_stretch;

typedef struct {
    const gfp_reader *reader;
    gfp_text_coder *const *coders; /* per column */
    size_t size, stretch_bytes;
    gfp_stretch *at[];
} gfp_lookahead;

/* NULL where it would not pay, or not fit in `memory`. */
gfp_lookahead *gfp_lookahead_new(gfp_task *task, void *owner, const gfp_reader *reader,
                                 gfp_text_coder *const *coders, size_t memory);
/* Fills the reader's window, and reads each stretch of it. */
void gfp_look_ahead(gfp_task *task, gfp_lookahead *ahead);
/* Adds these stretches' new cells to the dictionaries, and writes their codes from `first_row` on.
 */
void gfp_take_stretches(gfp_task *task, const gfp_lookahead *ahead, size_t first, size_t end,
                        uint32_t *const *codes, size_t first_row);

#endif
