/* Saved rules, segments and itemsets. docs/formats.md specifies the file. */
#ifndef GFP_SAVED_H
#define GFP_SAVED_H

#include "saved/zip.h"

#define GFP_SAVED_FORMAT "gfp-borgelt"
#define GFP_SAVED_VERSION 3
#define GFP_SAVED_DOCUMENT "gfp.json"

/* In the order of gfp.h's enums, each up to a NULL. */
extern const char *const gfp_layout_names[],
    *const gfp_role_names[], *const gfp_type_names[], *const gfp_reading_names[],
                                                          *const gfp_value_kind_names[];

/* They end with one that has no name. The array is a block owned by the task. */
gfp_zip gfp_members_of_result(gfp_task *task, const gfp_result *result);
void gfp_save_result(gfp_task *task, const gfp_result *result, const gfp_sink *sink);
/* Each gives a block owned by the task. All of it is checked, so that no file can make a later call
 * unsafe. `name` is the file's, or empty if the caller adds that to a failure's message. */
gfp_result *gfp_result_of_members(gfp_task *task, const char *name, gfp_zip zip);
gfp_result *gfp_load_result(gfp_task *task, const gfp_source *source);

#endif
