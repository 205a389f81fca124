/* The -R file: which items are mined, and where in a rule each may appear. */
#ifndef CLI_BORGELT_APPEARANCES_H
#define CLI_BORGELT_APPEARANCES_H

#include "gfp.h"

enum { IN_BODY = 1, IN_HEAD = 2 };

/* Sets each item's places from the file's records. On a mistake, returns false and sets
 * call->message. */
bool apply_appearances(gfp_call *call, const gfp_result *file, const gfp_texts *items,
                       unsigned char *places);
/* The same for itemsets, where the file lists the items to mine. Also gives each of those its
 * position in the file. */
bool apply_selection(gfp_call *call, const gfp_result *file, const gfp_texts *items,
                     unsigned char *places, uint32_t *positions);

#endif
