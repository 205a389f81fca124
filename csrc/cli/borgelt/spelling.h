/* Item names as they are written. */
#ifndef CLI_BORGELT_SPELLING_H
#define CLI_BORGELT_SPELLING_H

#include "gfp.h"

/* A copy of the names. `quotes` is -g. For a terminal, control characters become `?`. */
gfp_texts spell_names(const gfp_texts *names, bool quotes, bool for_terminal);
void free_spelling(gfp_texts names);

#endif
