#include "write/ordered_output.h"

#include "util/parallel.h"
#include "util/threads.h"

#ifdef GFP_CHECKED
#define PIECE_BYTES 64
#else
/* Small enough to still be in the cache when it is written. */
#define PIECE_BYTES (128 * 1024)
#endif
/* How many pieces may wait: of the job in front, and per worker of all the others. Where the text
 * is slow to make, a worker that finds nothing to write goes further ahead rather than idle. */
#define FRONT_BACKLOG 4
#define BACKLOG 48
#define IDLE_BACKLOG 512

typedef struct gfp_piece {
    struct gfp_piece *next;
    size_t size;
    char bytes[];
} piece;

typedef struct {
    piece *first, *last;
    size_t size;
    bool has_ended;
} queue;

struct gfp_ordered_output {
    const gfp_sink *sink;
    size_t n_jobs, room, backlog, idle_backlog;
    atomic_flag lock; /* guards all that follows, and is never held across a failure */
    size_t front, n_waiting;
    bool is_writing;
    piece *spare;
    queue queues[];
};

static void lock(gfp_ordered_output *ordered) {
    while (atomic_flag_test_and_set_explicit(&ordered->lock, memory_order_acquire))
        gfp_thread_pause(false);
}

static void unlock(gfp_ordered_output *ordered) {
    atomic_flag_clear_explicit(&ordered->lock, memory_order_release);
}

gfp_ordered_output *gfp_ordered_new(gfp_task *task, const gfp_sink *sink, size_t n_jobs,
                                    size_t longest_line, bool is_slow_to_make) {
    gfp_ordered_output *ordered =
        gfp_alloc(task, task, 1, sizeof *ordered + n_jobs * sizeof(queue), true);
    ordered->sink = sink, ordered->n_jobs = n_jobs, ordered->room = PIECE_BYTES + longest_line;
    ordered->backlog = BACKLOG * (size_t)gfp_workers(task);
    ordered->idle_backlog =
        is_slow_to_make ? IDLE_BACKLOG * (size_t)gfp_workers(task) : ordered->backlog;
    atomic_flag_clear(&ordered->lock);
    return ordered;
}

/* With the lock held. NULL if nothing is ready, or another worker is writing. */
static piece *take_ready(gfp_ordered_output *ordered) {
    for (; !ordered->is_writing && ordered->front < ordered->n_jobs; ordered->front++) {
        queue *front = ordered->queues + ordered->front;
        piece *ready = front->first;
        if (ready)
            return front->first = ready->next, front->size--, ordered->n_waiting--,
                   ordered->is_writing = true, ready;
        if (!front->has_ended) break;
    }
    return NULL;
}

/* Takes the lock held, and leaves it so. */
static void write_or_wait(gfp_task *task, gfp_ordered_output *ordered, unsigned *n_waits) {
    piece *ready = take_ready(ordered);
    unlock(ordered);
    *n_waits = ready ? 0 : *n_waits + 1;
    if (!ready)
        gfp_thread_pause(*n_waits > 200);
    else if (!ordered->sink->write(ordered->sink->user, ready->bytes, ready->size))
        gfp_fail(task, GFP_IO, "Writing the result failed.");
    gfp_poll_now(task);
    lock(ordered);
    if (ready) ready->next = ordered->spare, ordered->spare = ready, ordered->is_writing = false;
}

/* With the lock held. */
static bool is_too_far_ahead(const gfp_ordered_output *ordered, size_t job) {
    if (job <= ordered->front) return ordered->queues[job].size > FRONT_BACKLOG;
    const queue *front = ordered->queues + ordered->front;
    bool can_write = !ordered->is_writing && (front->first || front->has_ended);
    return ordered->n_waiting > (can_write ? ordered->backlog : ordered->idle_backlog);
}

void gfp_ordered_submit(gfp_task *task, gfp_ordered_output *ordered, gfp_output_cursor *cursor,
                        bool ends_job) {
    piece *full = cursor->piece && cursor->at > cursor->piece->bytes ? cursor->piece : NULL,
          *fresh = full ? NULL : cursor->piece;
    queue *own = ordered->queues + cursor->job;
    lock(ordered);
    if (full) {
        full->next = NULL, full->size = (size_t)(cursor->at - full->bytes);
        *(own->first ? &own->last->next : &own->first) = full;
        own->last = full, own->size++, ordered->n_waiting++;
    }
    own->has_ended = ends_job;
    for (unsigned n_waits = 0; is_too_far_ahead(ordered, cursor->job);)
        write_or_wait(task, ordered, &n_waits);
    if (!fresh && (fresh = ordered->spare)) ordered->spare = fresh->next;
    unlock(ordered);
    if (!fresh) fresh = gfp_alloc(task, task, 1, sizeof *fresh + ordered->room, false);
    *cursor = (gfp_output_cursor){fresh->bytes, fresh->bytes + PIECE_BYTES, fresh, cursor->job};
}

void gfp_ordered_finish(gfp_task *task, gfp_ordered_output *ordered) {
    lock(ordered);
    for (unsigned n_waits = 0; ordered->front < ordered->n_jobs;)
        write_or_wait(task, ordered, &n_waits);
    unlock(ordered);
}
