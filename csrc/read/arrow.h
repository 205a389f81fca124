/* Arrow's string arrays, read in place. */
#ifndef GFP_ARROW_H
#define GFP_ARROW_H

#include "util/dictionary.h"

/* Gives each row the code of its text in `texts`, or GFP_NONE for a null. */
void gfp_code_arrow(gfp_task *task, const gfp_frame_column *column, size_t n_rows,
                    gfp_dictionary *texts, uint32_t *codes);

#endif
