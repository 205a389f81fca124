#include "util/pool.h"

#include "util/threads.h"

/* A thread stays awake for this long, which covers what most calls do between two loops. */
#define AWAKE_SECONDS 2e-3

enum { ABSENT, WAITING, ASSIGNED, WORKING };

typedef struct {
    atomic_int state;
    gfp_thread *thread;
    size_t stack;
    void (*body)(void *);
    void *argument;
} helper;

struct gfp_pool {
    int size;
    helper at[];
};

static bool change(helper *own, int from, int to) {
    return atomic_compare_exchange_strong(&own->state, &from, to);
}

static void serve(void *argument) {
    helper *own = argument;
    for (double since = gfp_seconds(); own->state != ABSENT;) {
        if (own->state == ASSIGNED && change(own, ASSIGNED, WORKING)) {
            own->body(own->argument);
            own->state = WAITING;
            since = gfp_seconds();
        } else if (gfp_seconds() > since + AWAKE_SECONDS) {
            change(own, WAITING, ABSENT);
        } else {
            gfp_thread_pause(false);
        }
    }
}

static void dismiss(helper *own) {
    own->state = ABSENT;
    if (own->thread) gfp_thread_join(own->thread);
    own->thread = NULL;
}

static void dismiss_all(void *block) {
    gfp_pool *pool = block;
    for (int k = 0; k < pool->size; k++) pool->at[k].state = ABSENT;
    for (int k = 0; k < pool->size; k++) dismiss(pool->at + k);
}

gfp_pool *gfp_pool_new(void *owner, int size) {
    gfp_pool *pool = gfp_try_alloc(owner, sizeof *pool + (size_t)size * sizeof *pool->at);
    if (!pool) return NULL;
    pool->size = size;
    gfp_on_free(pool, dismiss_all);
    return pool;
}

bool gfp_pool_is_waiting(const gfp_pool *pool) {
    for (int k = 0; pool && k < pool->size; k++)
        if (pool->at[k].state == WAITING) return true;
    return false;
}

bool gfp_pool_assign(gfp_pool *pool, int number, size_t stack, void (*body)(void *),
                     void *argument) {
    helper *own = pool->at + number;
    own->body = body;
    own->argument = argument;
    if (stack <= own->stack && change(own, WAITING, ASSIGNED)) return true;
    dismiss(own);
    own->stack = stack;
    own->state = ASSIGNED;
    own->thread = gfp_thread_start(stack, serve, own);
    if (!own->thread) own->state = ABSENT;
    return own->thread;
}

void gfp_pool_withdraw(gfp_pool *pool) {
    for (int k = 0; k < pool->size; k++) change(pool->at + k, ASSIGNED, WAITING);
}

bool gfp_pool_wait(const gfp_pool *pool, double since) {
    for (int k = 0; k < pool->size; k++) {
        if (pool->at[k].state < ASSIGNED) continue;
        gfp_thread_pause(gfp_seconds() > since + AWAKE_SECONDS);
        return false;
    }
    return true;
}
