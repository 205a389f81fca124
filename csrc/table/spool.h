/* Blocks of rows kept in a temporary file, coded and compact, so that text is parsed only once. */
#ifndef GFP_SPOOL_H
#define GFP_SPOOL_H

#include "table/data.h"

typedef struct gfp_spool gfp_spool;

/* A block owned by the task. Its file goes when it does. */
gfp_spool *gfp_spool_new(gfp_task *task);
/* A spool that cannot write gives up, which is no failure: the source can be read again. */
void gfp_spool_add(gfp_task *task, gfp_spool *spool, const gfp_data *block);
/* Goes back to the first block. False if the spool gave up. */
bool gfp_spool_rewind(gfp_spool *spool);
/* A block owned by the task, or NULL after the last. */
gfp_data *gfp_spool_next(gfp_task *task, gfp_spool *spool);

#endif
