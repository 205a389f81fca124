/* Choosing the few rules: each is searched against what those before it miss, and then each is
 * chosen again given all the others. */
#ifndef GFP_SELECTION_H
#define GFP_SELECTION_H

#include "explain/search.h"

typedef struct {
    uint32_t size;
    gfp_candidate at[GFP_MAX_RULES];
    uint64_t *rows[GFP_MAX_RULES]; /* in the arena */
    gfp_model *model;              /* with the rules in the same order */
    gfp_antecedent nearest; /* if nothing is significant, the rule that came nearest, if any did */
} gfp_shortlist;

/* A block owned by the task. The options have no defaults left to fill in. */
gfp_shortlist *gfp_choose_rules(gfp_task *task, const gfp_features *features,
                                const gfp_training *training, const gfp_explain_options *options);

#endif
