/* Blocks of rows kept in a temporary file, coded and compact, so that text is parsed only once. */
#ifndef GFP_SPILL_FILE_H
#define GFP_SPILL_FILE_H

#include "table/data.h"

typedef struct gfp_spill_file gfp_spill_file;

/* A block owned by the task. Its file goes when it does. */
gfp_spill_file *gfp_spill_new(gfp_task *task);
/* A spill file that cannot write gives up, which is no failure: the source can be read again. */
void gfp_spill_add(gfp_task *task, gfp_spill_file *spill, const gfp_data *block);
/* Goes back to the first block. False if the spill file gave up. */
bool gfp_spill_rewind(gfp_spill_file *spill);
/* A block owned by the task, or NULL after the last. */
gfp_data *gfp_spill_next(gfp_task *task, gfp_spill_file *spill);

#endif
