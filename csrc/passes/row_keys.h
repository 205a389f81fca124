/* Hashes of what rows hold, which are the same whatever block a row is in. */
#ifndef GFP_ROW_KEYS_H
#define GFP_ROW_KEYS_H

#include "table/metric.h"
#include "util/bits.h"

/* Per column, in the arena: whether the search or the metric needs it. NULL for baskets. */
bool *gfp_needed_columns(gfp_task *task, const gfp_data *data, const gfp_metric *metric);
/* One per row, as a block owned by the task. A file and a frame give the same keys, since 2.10 and
 * 2.1 are one number. If the keys `are_strict`, the way that a cell is written counts too. */
uint64_t *gfp_row_keys(gfp_task *task, const gfp_data *data, const gfp_metric *metric,
                       bool are_strict);

/* Above 0 and at most 1. Each `use` gives the key an independent draw. */
static inline double gfp_draw_for(uint64_t key, uint64_t use) {
    return (double)((gfp_mix(key ^ gfp_mix(use)) >> 11) + 1) * 0x1p-53;
}

#endif
