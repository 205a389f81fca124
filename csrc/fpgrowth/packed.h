/* Paths spelled as masks. paths.c and fptree.c pass them on to here. */
#ifndef GFP_PACKED_H
#define GFP_PACKED_H

#include "fpgrowth/fptree.h"

/* A packed copy of runs whose items all have a slot of GFP_MASK_BITS or less. */
gfp_paths gfp_pack(gfp_task *task, const gfp_paths *runs, const uint32_t *slot);
/* `met` may be NULL. */
uint32_t gfp_packed_tally(const gfp_paths *paths, uint64_t *tally, uint32_t *met);
gfp_paths gfp_packed_filter(gfp_task *task, const gfp_paths *paths, const uint32_t *slot);
/* The tree of what gfp_pack or gfp_packed_filter gave. */
gfp_fptree gfp_packed_tree(gfp_task *task, gfp_paths paths, uint32_t n_items, const uint32_t *slot,
                           bool merge);

#endif
