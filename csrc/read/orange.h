/* Orange's tables: below the names, a line of types and a line of roles. */
#ifndef GFP_ORANGE_H
#define GFP_ORANGE_H

#include "read/reader_state.h"
#include "read/sample.h"

bool gfp_is_orange(const gfp_sample *sample);
/* Takes the two lines that follow the names. */
void gfp_read_orange_header(gfp_task *task, gfp_reader *reader);
/* Takes the types and roles from a header of one line, as in cD#class, if it has them. */
void gfp_read_orange_prefixes(gfp_task *task, gfp_reader *reader);

#endif
