/* Choosing the few rules: each is searched against what those before it miss, and all are then
 * refitted. */
#ifndef GFP_BOOSTING_H
#define GFP_BOOSTING_H

#include "explain/search.h"

typedef struct {
    gfp_draft draft;
    uint64_t *rows;
    int64_t counts[2]; /* outside the class, and in it */
} gfp_chosen;

typedef struct {
    uint32_t size;
    gfp_chosen at[GFP_MAX_RULES];
    gfp_chosen closest; /* if nothing is significant, the rule that came nearest, if any did */
} gfp_shortlist;

/* A block owned by the task. */
gfp_shortlist *gfp_choose_rules(gfp_task *task, const gfp_features *features,
                                const gfp_training *training, const gfp_explain_options *options);

#endif
