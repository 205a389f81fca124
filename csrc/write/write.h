/* Results as text, CSV or JSON Lines. */
#ifndef GFP_WRITE_H
#define GFP_WRITE_H

#include "util/task.h"

void gfp_write_result(gfp_task *task, const gfp_result *result, gfp_format format,
                      const gfp_sink *sink);

void gfp_write_table(gfp_task *task, const gfp_result *result, size_t width, bool has_colour,
                     const gfp_sink *sink);
void gfp_write_row_scores(gfp_task *task, const gfp_data *data, const gfp_query *query,
                          const gfp_result *rules, gfp_format format, bool has_header,
                          const gfp_sink *sink);
void gfp_require_names(gfp_task *task, const gfp_result *result);

#endif
