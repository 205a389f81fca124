#include "write/relay.h"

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

struct gfp_relay {
    const gfp_sink *sink;
    size_t n_jobs, room, backlog, idle_backlog;
    atomic_flag lock; /* guards all that follows, and is never held across a failure */
    size_t front, n_waiting;
    bool is_writing;
    piece *spare;
    queue queues[];
};

static void lock(gfp_relay *relay) {
    while (atomic_flag_test_and_set_explicit(&relay->lock, memory_order_acquire))
        gfp_thread_pause(false);
}

static void unlock(gfp_relay *relay) {
    atomic_flag_clear_explicit(&relay->lock, memory_order_release);
}

gfp_relay *gfp_relay_new(gfp_task *task, const gfp_sink *sink, size_t n_jobs, size_t longest_line,
                         bool is_slow_to_make) {
    gfp_relay *relay = gfp_alloc(task, task, 1, sizeof *relay + n_jobs * sizeof(queue), true);
    relay->sink = sink, relay->n_jobs = n_jobs, relay->room = PIECE_BYTES + longest_line;
    relay->backlog = BACKLOG * (size_t)gfp_workers(task);
    relay->idle_backlog =
        is_slow_to_make ? IDLE_BACKLOG * (size_t)gfp_workers(task) : relay->backlog;
    atomic_flag_clear(&relay->lock);
    return relay;
}

/* With the lock held. NULL if nothing is ready, or another worker is writing. */
static piece *take_ready(gfp_relay *relay) {
    for (; !relay->is_writing && relay->front < relay->n_jobs; relay->front++) {
        queue *front = relay->queues + relay->front;
        piece *ready = front->first;
        if (ready)
            return front->first = ready->next, front->size--, relay->n_waiting--,
                   relay->is_writing = true, ready;
        if (!front->has_ended) break;
    }
    return NULL;
}

/* Takes the lock held, and leaves it so. */
static void write_or_wait(gfp_task *task, gfp_relay *relay, unsigned *n_waits) {
    piece *ready = take_ready(relay);
    unlock(relay);
    *n_waits = ready ? 0 : *n_waits + 1;
    if (!ready)
        gfp_thread_pause(*n_waits > 200);
    else if (!relay->sink->write(relay->sink->user, ready->bytes, ready->size))
        gfp_fail(task, GFP_IO, "Writing the result failed.");
    gfp_poll_now(task);
    lock(relay);
    if (ready) ready->next = relay->spare, relay->spare = ready, relay->is_writing = false;
}

/* With the lock held. */
static bool is_too_far_ahead(const gfp_relay *relay, size_t job) {
    if (job <= relay->front) return relay->queues[job].size > FRONT_BACKLOG;
    const queue *front = relay->queues + relay->front;
    bool can_write = !relay->is_writing && (front->first || front->has_ended);
    return relay->n_waiting > (can_write ? relay->backlog : relay->idle_backlog);
}

void gfp_relay_pass(gfp_task *task, gfp_relay *relay, gfp_pen *pen, bool ends_job) {
    piece *full = pen->piece && pen->at > pen->piece->bytes ? pen->piece : NULL,
          *fresh = full ? NULL : pen->piece;
    queue *own = relay->queues + pen->job;
    lock(relay);
    if (full) {
        full->next = NULL, full->size = (size_t)(pen->at - full->bytes);
        *(own->first ? &own->last->next : &own->first) = full;
        own->last = full, own->size++, relay->n_waiting++;
    }
    own->has_ended = ends_job;
    for (unsigned n_waits = 0; is_too_far_ahead(relay, pen->job);)
        write_or_wait(task, relay, &n_waits);
    if (!fresh && (fresh = relay->spare)) relay->spare = fresh->next;
    unlock(relay);
    if (!fresh) fresh = gfp_alloc(task, task, 1, sizeof *fresh + relay->room, false);
    *pen = (gfp_pen){fresh->bytes, fresh->bytes + PIECE_BYTES, fresh, pen->job};
}

void gfp_relay_finish(gfp_task *task, gfp_relay *relay) {
    lock(relay);
    for (unsigned n_waits = 0; relay->front < relay->n_jobs;) write_or_wait(task, relay, &n_waits);
    unlock(relay);
}
