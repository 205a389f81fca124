/* A selector as the condition that a person would write. */
#ifndef GFP_WORDING_H
#define GFP_WORDING_H

#include "explain/selectors.h"

void gfp_word_selector(gfp_task *task, const gfp_features *features, const gfp_selector *selector,
                       gfp_text_builder *out);

#endif
