/* The pass that digests data that is never held whole: it keeps the rows of the class, and a
 * summary of every column that is the same however the rows are split into blocks. */
#ifndef GFP_DIGEST_H
#define GFP_DIGEST_H

#include "passes/pass.h"

extern const gfp_pass_kind gfp_digesting;

/* Each returns a block owned by the task. A target with no name keeps no rows. */
gfp_pass *gfp_digest_new(gfp_task *task, const gfp_target *target, size_t memory);
/* On its last use, the digest gives up its rows rather than copy them. */
gfp_data *gfp_digest_data(gfp_task *task, const gfp_pass *digest, bool is_last_use);
/* Makes the pass, and returns its data. */
gfp_data *gfp_digest_of(gfp_task *task, gfp_reread *rows, const gfp_target *target);

static inline bool gfp_is_rounded(const gfp_column *summary) {
    return summary->sampling[0] || summary->sampling[1];
}

#endif
