/* What FP-growth is asked to mine, and how it reports its finds. */
#ifndef GFP_REPORTER_H
#define GFP_REPORTER_H

#include "rows/rows.h"

/* What to mine: the itemsets of ranked items that reach min_count in the rows. */
typedef struct {
    gfp_rows rows;
    gfp_ranking ranking;
    int64_t min_count;
    uint32_t max_len; /* at least 1 */
} gfp_search;

/* The items entered so far and `item` are a frequent itemset. */
typedef struct {
    uint32_t item;
    int64_t count;
    /* Lower ranks that are in all of its rows, ascending. They are not searched further. */
    const uint32_t *perfect;
    uint32_t n_perfect;
    /* The other lower ranks that extend it, ascending. */
    const uint32_t *tail;
    uint32_t n_tail;
} gfp_find;

typedef enum { GFP_JOB_STARTS, GFP_JOB_ENDS, GFP_NO_JOBS_LEFT } gfp_job_event;

/* Items come rarest first. `task` is the worker's, and each first item stays with one worker. */
typedef struct {
    /* Optional: whether to leave out the item and all that would follow it. */
    bool (*skip)(gfp_task *task, void *state, uint32_t item, int64_t count);
    /* Returns whether to search the tail. `leave` follows either way. */
    bool (*enter)(gfp_task *task, void *state, const gfp_find *find);
    void (*leave)(gfp_task *task, void *state);
    /* Optional: makes a worker's own state, which `shared` inherits. Without it there is one
     * worker. */
    void *(*fork)(gfp_task *task, void *shared);
    void *shared;
    uint32_t max_depth; /* the reporter stops the search before it goes deeper; 0 if it does not */
    /* Optional. A job is some first items, and jobs start in the order of their numbers. One worker
     * hears that none is left to start. */
    void (*mark_job)(gfp_task *task, void *state, size_t job, gfp_job_event event);
    bool has_one_worker; /* even with `fork` */
    /* Reports only the finds that are closed once all the perfect extensions on their path are
     * added, with no tail. The search must not bound the length. */
    bool only_closed;
} gfp_reporter;

#endif
