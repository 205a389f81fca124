/* Results as a table that fits a terminal. */
#ifndef GFP_TERMINAL_H
#define GFP_TERMINAL_H

#include "write/output.h"

void gfp_put_table(gfp_output *out, const gfp_result *result, size_t width, bool has_colour);

#endif
