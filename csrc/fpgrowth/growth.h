/* FP-growth with perfect extensions, over FP-trees or bit columns. What becomes of the itemsets is
 * up to a reporter. */
#ifndef GFP_GROWTH_H
#define GFP_GROWTH_H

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
} gfp_reporter;

/* The first of `n_ranks` in a job. Common items take longest, so they have the smallest jobs. */
static inline uint32_t gfp_first_rank(size_t job, size_t n_jobs, uint32_t n_ranks) {
    double share = (double)job / (double)n_jobs;
    return (uint32_t)(job + (size_t)(share * share * share * share * (double)(n_ranks - n_jobs)));
}

/* Ranks the frequent items other than the `n_excluded` ones. max_len may be 0 for no bound. */
gfp_search gfp_search_of(gfp_task *task, gfp_rows rows, int64_t min_count, uint32_t max_len,
                         const uint32_t *excluded, size_t n_excluded);
/* The same search in some of its rows, without the item `excluded` unless that is GFP_NONE. The
 * items keep their order, and so do the itemsets, although the counts may no longer descend. */
gfp_search gfp_search_within(gfp_task *task, const gfp_search *search, gfp_rows rows,
                             uint32_t excluded);
size_t gfp_search_jobs(const gfp_search *search);
void gfp_grow_itemsets(gfp_task *task, const gfp_search *search, const gfp_reporter *reporter);

#endif
