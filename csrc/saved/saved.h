/* Saved rules, segments and itemsets. docs/formats.md specifies the file. Python has a reader of
 * its own, as its files may hold miners, items that are any objects, and more than 4 GB. */
#ifndef GFP_SAVED_H
#define GFP_SAVED_H

#include "util/task.h"

#define GFP_SAVED_FORMAT "gfp-borgelt"
#define GFP_SAVED_VERSION 3
#define GFP_SAVED_DOCUMENT "gfp.json"

/* In the order of gfp.h's enums, each up to a NULL. */
extern const char *const gfp_layout_names[],
    *const gfp_role_names[], *const gfp_type_names[], *const gfp_reading_names[],
                                                          *const gfp_value_kind_names[];

void gfp_save_result(gfp_task *task, const gfp_result *result, const gfp_sink *sink);
/* A block owned by the task. All of it is checked, so that no file can make a later call unsafe. */
gfp_result *gfp_load_result(gfp_task *task, const gfp_source *source);

#endif
