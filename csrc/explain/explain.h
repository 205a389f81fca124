/* A few short, significant rules for a class, with no thresholds to set. */
#ifndef GFP_EXPLAIN_H
#define GFP_EXPLAIN_H

#include "table/data.h"

gfp_result *gfp_explain_class(gfp_task *task, const gfp_data *data, const gfp_target *target,
                              gfp_explain_options options, bool drops_separators);

#endif
