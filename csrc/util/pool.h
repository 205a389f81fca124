/* Helper threads that wait a moment for more work. Starting a thread takes as long as many a loop
 * does, and most calls run one loop after another. Only the thread that made a pool may use it. */
#ifndef GFP_POOL_H
#define GFP_POOL_H

#include "util/memory.h"

typedef struct gfp_pool gfp_pool;

/* A block whose threads end when it is freed, or NULL if there is no memory for it. */
gfp_pool *gfp_pool_new(void *owner, int size);
bool gfp_pool_is_waiting(const gfp_pool *pool);
/* Has the helper of this number run `body`. False if its thread cannot start. */
bool gfp_pool_assign(gfp_pool *pool, int number, size_t stack, void (*body)(void *),
                     void *argument);
/* Takes back the work that no helper has begun. */
void gfp_pool_withdraw(gfp_pool *pool);
/* Whether all the work is done. If it is not, some time has passed. `since` is when the caller
 * began to wait. */
bool gfp_pool_wait(const gfp_pool *pool, double since);

#endif
