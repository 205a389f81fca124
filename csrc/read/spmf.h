/* SPMF's files: baskets of numbers, with notes, names, sequence markers or utilities. */
#ifndef GFP_SPMF_H
#define GFP_SPMF_H

#include "read/reader_state.h"

/* Returns whether the text is SPMF's. */
bool gfp_begin_spmf(gfp_task *task, gfp_reader *reader);
/* Takes the next basket into the splitter's cells. False after the last. */
bool gfp_next_spmf_basket(gfp_task *task, gfp_reader *reader);

#endif
