/* The one test for JSON Lines. */
#ifndef GFP_JSON_START_H
#define GFP_JSON_START_H

#include "read/reader_state.h"

/* Whether the file is JSON Lines. If so, the reader is ready for its rows. */
bool gfp_begin_json_lines(gfp_task *task, gfp_reader *reader);

#endif
