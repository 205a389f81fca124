/* The report: one page that loads nothing. */
#ifndef GFP_PAGE_H
#define GFP_PAGE_H

#include "write/output.h"

void gfp_put_page(gfp_output *out, const gfp_result *rules);

#endif
