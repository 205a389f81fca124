/* A result's words and figures as JSON, for the report's script and for Python's pictures. */
#ifndef GFP_VIEW_H
#define GFP_VIEW_H

#include "write/output.h"

/* A format of gfp_write that only the Python package asks for. */
#define GFP_FORMAT_VIEW (GFP_FORMAT_HTML + 1)

/* Starts an object, and leaves it open for more fields. `texts` has each figure as it is shown, and
 * `numbers` as it is drawn, with the rows of shown.h. */
void gfp_begin_view(gfp_output *out, const gfp_result *result);

#endif
