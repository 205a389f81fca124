/* A digest of data that is never held whole: the rows of the class, and a summary of every column
 * that is the same however the rows are split into blocks. */
#ifndef GFP_DIGEST_H
#define GFP_DIGEST_H

#include "table/spill_file.h"

/* Each returns a block owned by the task. A target with no name keeps no rows. Each block also goes
 * to the spill file, if there is one. */
gfp_digest *gfp_digest_new(gfp_task *task, const gfp_target *target, size_t memory,
                           gfp_spill_file *spill);
void gfp_digest_absorb(gfp_task *task, gfp_digest *digest, const gfp_data *block);
/* On its last use, the digest gives up its rows rather than copy them. */
gfp_data *gfp_digest_data(gfp_task *task, const gfp_digest *digest, bool is_last_use);

#endif
