/* A parallel loop. Its threads end with the call. */
#ifndef GFP_PARALLEL_H
#define GFP_PARALLEL_H

#include "util/task.h"

typedef struct {
    size_t n_jobs;
    void (*run)(gfp_task *worker, size_t job, void *shared);
    void *shared;
    bool in_order; /* one worker takes all the jobs */
    size_t depth;  /* how deep a job may recurse */
    void *heir;    /* takes over the workers' blocks; without one they are freed */
    /* If it is set, large jobs start first, so that the threads end together. */
    size_t (*size_of)(size_t job, const void *shared);
} gfp_loop;

static inline size_t gfp_jobs_for(size_t size, size_t per_job) {
    return (size + per_job - 1) / per_job;
}

/* Workers are numbered below this. A loop inside a loop has one. */
int gfp_workers(gfp_task *task);
/* Helper threads start only once the loop has run long enough to pay for them. So unless the loop
 * is deep, the calling thread takes the first job. */
void gfp_parallel(gfp_task *task, gfp_loop loop);

/* A lock for short stretches. A worker that fails while it holds one ends the call, and with that
 * the others' wait. */
void gfp_lock(gfp_task *task, atomic_flag *lock);

static inline void gfp_unlock(atomic_flag *lock) {
    atomic_flag_clear_explicit(lock, memory_order_release);
}

#endif
