/* A clause as the condition that a person would write. */
#ifndef GFP_WORDING_H
#define GFP_WORDING_H

#include "explain/clauses.h"

void gfp_word_clause(gfp_task *task, const gfp_features *features, const gfp_clause *clause,
                     gfp_text_builder *out);

#endif
