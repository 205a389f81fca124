#include "util/parallel.h"

#include "util/bits.h"
#include "util/memory.h"
#include "util/threads.h"

#ifdef GFP_CHECKED
#define SOLO_SECONDS 0
#define FRAME_BYTES 8192
#else
#define SOLO_SECONDS 150e-6
#define FRAME_BYTES 1024
#endif
/* Smaller jobs keep their order. */
#define LARGE_JOB 4096
#define MAX_THREADS 256
#define BASE_STACK (512 * 1024)
/* Deeper recursion than this is not trusted to the caller's stack, which may be 128 KB. */
#define SHALLOW 80
/* Starting a thread takes as long as many a loop does, and most calls run one loop after another.
 * So a helper stays awake for this long. */
#define AWAKE_SECONDS 2e-3

/* ---- The helpers of a call ------------------------------------------------------------------ */

enum { ABSENT, WAITING, ASSIGNED, WORKING };

typedef struct {
    atomic_int state;
    gfp_thread *thread;
    size_t stack;
    void (*body)(void *);
    void *argument;
} helper;

typedef struct gfp_pool {
    int size;
    helper at[];
} gfp_pool;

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

/* A block whose threads end when it is freed, or NULL if there is no memory for it. */
static gfp_pool *new_pool(void *owner, int size) {
    gfp_pool *pool = gfp_try_alloc(owner, sizeof *pool + (size_t)size * sizeof *pool->at);
    if (!pool) return NULL;
    pool->size = size;
    gfp_on_free(pool, dismiss_all);
    return pool;
}

static bool has_waiting_helper(const gfp_pool *pool) {
    for (int k = 0; pool && k < pool->size; k++)
        if (pool->at[k].state == WAITING) return true;
    return false;
}

/* False if its thread cannot start. */
static bool assign(gfp_pool *pool, int number, size_t stack, void (*body)(void *), void *argument) {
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

/* Takes back the work that no helper has begun. */
static void withdraw(gfp_pool *pool) {
    for (int k = 0; k < pool->size; k++) change(pool->at + k, ASSIGNED, WAITING);
}

/* Whether all the work is done. If it is not, some time has passed. */
static bool wait_until_done(const gfp_pool *pool, double since) {
    for (int k = 0; k < pool->size; k++) {
        if (pool->at[k].state < ASSIGNED) continue;
        gfp_thread_pause(gfp_seconds() > since + AWAKE_SECONDS);
        return false;
    }
    return true;
}

/* ---- One loop ------------------------------------------------------------------------------- */

typedef struct gfp_team {
    gfp_loop loop;
    gfp_task *parent;
    int size, n_started;
    double recruit_at;
    atomic_size_t next_job;
    const size_t *order; /* NULL for that of their numbers */
    gfp_pool *pool;      /* the call's, or its own if it is inside another loop */
} gfp_team;

int gfp_workers(gfp_task *task) {
    if (task->team) return 1;
    if (task->run->threads <= 0) task->run->threads = gfp_available_cpus(false);
    return GFP_MIN(task->run->threads, MAX_THREADS);
}

static void take_jobs(gfp_task *worker) {
    gfp_team *team = worker->team;
    for (size_t job; (job = team->next_job++) < team->loop.n_jobs;) {
        if (worker->on_poll) worker->on_poll(worker);
        team->loop.run(worker, team->order ? team->order[job] : job, team->loop.shared);
        gfp_poll(worker, 200);
    }
}

static void guard(gfp_task *task, void (*body)(gfp_task *)) {
    if (!setjmp(task->unwind)) body(task);
}

static void help(void *worker) {
    guard(worker, take_jobs);
}

static void enlist(gfp_task *worker, gfp_team *team, int number) {
    worker->run = team->parent->run;
    worker->team = team;
    worker->worker = number;
}

/* A thread that cannot start is no failure: the others take its jobs. */
static void start_helpers(gfp_team *team, int first) {
    size_t stack = (BASE_STACK + team->loop.depth * FRAME_BYTES + 0xFFFF) & ~(size_t)0xFFFF;
    /* The quota is read only now, so that a call too short for threads never pays for it. */
    gfp_run *run = team->parent->run;
    if (team->size > 1 && !run->quota)
        run->quota = run->call->threads > 0 ? MAX_THREADS : gfp_available_cpus(true);
    bool is_inner = team->parent->team;
    if (!is_inner && !run->pool) run->pool = new_pool(run->owner, gfp_workers(team->parent));
    team->pool = is_inner ? new_pool(team, 1) : run->pool;
    int end = team->size > 1 ? GFP_MIN(team->size, run->quota) : 1;
    for (int number = first; team->pool && number < end; number++) {
        gfp_task *worker = gfp_try_alloc(team, sizeof *worker);
        if (!worker) break;
        enlist(worker, team, number);
        if (!assign(team->pool, number, stack, help, worker)) break;
        team->n_started++;
    }
}

static void recruit_when_due(gfp_task *leader) {
    gfp_team *team = leader->team;
    if (gfp_seconds() < team->recruit_at) return;
    leader->on_poll = NULL;
    if (team->next_job < team->loop.n_jobs) start_helpers(team, 1);
}

/* The calling thread keeps reporting progress, which is also how a host delivers Ctrl-C. */
static void wait_for_helpers(gfp_task *leader) {
    gfp_team *team = leader->team;
    if (!team->pool) return;
    if (team->next_job >= team->loop.n_jobs) withdraw(team->pool);
    for (double since = gfp_seconds(); !wait_until_done(team->pool, since);) gfp_poll_now(leader);
}

/* After a failure, the helpers stop at their next poll. */
static void release_helpers(gfp_team *team) {
    if (!team->pool) return;
    withdraw(team->pool);
    for (double since = gfp_seconds(); !wait_until_done(team->pool, since);) continue;
    if (team->parent->team) gfp_free(team->pool);
}

static void lead(gfp_task *leader) {
    gfp_team *team = leader->team;
    const gfp_team *outer = team->parent->team;
    if (team->loop.depth > SHALLOW && !(outer && outer->loop.depth >= team->loop.depth)) {
        start_helpers(team, 0);
        if (!team->n_started) gfp_fail(leader, GFP_NO_MEMORY, "Cannot start a thread.");
    } else {
        leader->on_poll = team->size > 1 ? recruit_when_due : NULL;
        take_jobs(leader);
        leader->on_poll = NULL;
    }
    wait_for_helpers(leader);
}

/* By the power of two of their sizes. */
static const size_t *largest_first(gfp_task *task, gfp_team *team) {
    const gfp_loop *loop = &team->loop;
    size_t *order = GFP_RAW(task, team, size_t, loop->n_jobs), n = 0;
    uint8_t *powers = GFP_RAW(task, order, uint8_t, loop->n_jobs);
    for (size_t job = 0; job < loop->n_jobs; job++)
        powers[job] = (uint8_t)gfp_bit_width(loop->size_of(job, loop->shared) / LARGE_JOB);
    for (int power = 64; power >= 0; power--)
        for (size_t job = 0; job < loop->n_jobs; job++)
            if (powers[job] == power) order[n++] = job;
    return order;
}

void gfp_parallel(gfp_task *task, gfp_loop loop) {
    if (loop.n_jobs == 0) return;
    size_t size = loop.in_order ? 1 : (size_t)gfp_workers(task);
    size = GFP_MIN(size, loop.n_jobs);
    gfp_team *team = GFP_NEW(task, task, gfp_team, 1);
    bool is_warm = size > 1 && has_waiting_helper(task->run->pool);
    *team = (gfp_team){.loop = loop,
                       .parent = task,
                       .size = (int)size,
                       .recruit_at = is_warm ? 0 : gfp_seconds() + SOLO_SECONDS};
    if (loop.size_of && size > 1) team->order = largest_first(task, team);
    gfp_task *leader = GFP_NEW(task, team, gfp_task, 1);
    enlist(leader, team, 0);
    leader->on_calling_thread = task->on_calling_thread;
    if (task->on_poll) {
        /* This worker is about to be busy for a while, so its own team must not wait for it. */
        task->team->recruit_at = 0;
        task->on_poll(task);
    }

    guard(leader, lead);
    release_helpers(team);
    if (loop.heir)
        gfp_give(team, loop.heir);
    else
        gfp_free(team);
    gfp_poll_now(task);
}

void gfp_lock(gfp_task *task, atomic_flag *lock) {
    while (atomic_flag_test_and_set_explicit(lock, memory_order_acquire)) {
        gfp_thread_pause(false);
        gfp_poll_now(task);
    }
}
