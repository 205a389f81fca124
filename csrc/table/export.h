/* The rows and items of data, as results. Each is a block owned by the task. */
#ifndef GFP_EXPORT_H
#define GFP_EXPORT_H

#include "table/data.h"

gfp_result *gfp_export_rows(gfp_task *task, const gfp_data *data, const gfp_target *target,
                            bool partial);
gfp_result *gfp_export_items(gfp_task *task, const gfp_data *data);

#endif
