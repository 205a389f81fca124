/* Conditions in plain English. */
#ifndef GFP_SENTENCES_H
#define GFP_SENTENCES_H

#include "write/output.h"

/* One sentence for each of the result's names, as a block owned by the task. Any two may be joined
 * by "and". */
gfp_texts *gfp_sentences_of(gfp_task *task, const gfp_result *result);

#endif
