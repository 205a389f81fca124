/* Weka's ARFF: a header of attributes, then rows that are delimited or sparse. */
#ifndef GFP_ARFF_H
#define GFP_ARFF_H

#include "read/reader_state.h"

/* Returns whether the text is ARFF, and if so reads its header. */
bool gfp_begin_arff(gfp_task *task, gfp_reader *reader);
/* Rewrites the cells of a row like {1 x, 3 y} as a full one. */
void gfp_expand_sparse_row(gfp_task *task, gfp_reader *reader);

#endif
