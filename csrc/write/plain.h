/* Results as plain text, with one line each. */
#ifndef GFP_PLAIN_H
#define GFP_PLAIN_H

#include "write/output.h"

void gfp_put_plain(gfp_output *out, const gfp_result *result);

#endif
