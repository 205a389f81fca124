/* The line that says how data was read. */
#ifndef GFP_DESCRIPTION_H
#define GFP_DESCRIPTION_H

#include "table/data.h"

/* `after_rows` follows the number of rows, and `details` that of the columns or items. */
void gfp_describe(gfp_task *task, gfp_data *data, const char *layout, const char *after_rows,
                  const char *details);

#endif
