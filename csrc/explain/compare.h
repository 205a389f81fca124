/* What marks one set of rows from another. */
#ifndef GFP_COMPARE_H
#define GFP_COMPARE_H

#include "table/data.h"

gfp_result *gfp_explain_difference(gfp_task *task, const gfp_data *baseline, const gfp_data *other,
                                   gfp_explain_options options);

#endif
