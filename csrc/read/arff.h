/* Weka's ARFF: a header of attributes, then rows that are delimited or sparse. */
#ifndef GFP_ARFF_H
#define GFP_ARFF_H

#include "read/reader_state.h"

/* Returns whether the text is ARFF, and if so reads its header. */
bool gfp_begin_arff(gfp_task *task, gfp_reader *reader);
/* Takes the next row into the splitter's cells, and its weight. False after the last. */
bool gfp_next_arff_row(gfp_task *task, gfp_reader *reader);

#endif
