/* The state of the search for the best rules, and whether the set on its path qualifies. */
#ifndef GFP_TOP_PATH_H
#define GFP_TOP_PATH_H

#include "rows/vertical.h"
#include "rules/top_goal.h"
#include "rules/top_list.h"
#include "rules/top_sharing.h"

/* Each count is made among the rows with the consequent, and for rules among all rows too. */
enum { BOTH, MATCHED, N_SIDES };

typedef struct {
    gfp_task *task;
    gfp_top_goal goal;
    gfp_top_list *list;
    gfp_kernels kernels;
    int n_sides;
    const gfp_vertical *vertical[N_SIDES];
    const gfp_vertical **lacking; /* generators: per required item, the rows that hold the others */
    double *laxest_bound;         /* per length: the highest of the bounds from there on */
    uint32_t shortest, longest;   /* the lengths that this round offers */
    uint32_t head;                /* the consequent's rank, or GFP_NONE */
    int64_t positive, least;      /* its count, and the least count that could enter the list */
    uint32_t *path, depth;        /* path[-1] is the head */
    gfp_sharing *sharing;
    gfp_fork *last_fork; /* of those on the path that this worker opened */
} gfp_searcher;

static inline uint32_t length_of(const gfp_searcher *s) {
    return s->goal.required.size + s->depth;
}

static inline gfp_counts counts_of(const gfp_searcher *s, int64_t both, int64_t others) {
    return (gfp_counts){both, both + others, s->positive, s->goal.total};
}

static inline int64_t others_of(const int64_t count[N_SIDES]) {
    return count[MATCHED] - count[BOTH];
}

static inline double confidence_of(int64_t both, int64_t others) {
    return (double)both / (double)(both + others);
}

static inline void spend(const gfp_searcher *s, size_t work) {
    gfp_spend(s->task, s->goal.budget, work);
}

static inline bool is_spent(const gfp_searcher *s) {
    return s->goal.budget && *s->goal.budget < 0;
}

/* What the rows of one side must hold. */
static inline gfp_ranks path_of(const gfp_searcher *s, int side) {
    uint32_t has_head = side == BOTH && s->head != GFP_NONE;
    return (gfp_ranks){s->path - has_head, s->depth + has_head};
}

/* `bounds` is NULL, or has the log of the largest p-value for each length. */
bool gfp_passes_filters(const gfp_searcher *s, gfp_counts counts, const double *bounds,
                        uint32_t length);
/* Whether each subset of the path and the required items has more than that count. */
bool gfp_path_is_generator(const gfp_searcher *s, int64_t count);
/* The path and some more ranks as a rule, in the arena. */
gfp_top_rule gfp_path_rule(const gfp_searcher *s, const uint32_t *more, uint32_t n_more);
/* Gives the list the set on the path, if it qualifies and beats the worst. */
void gfp_offer_path(const gfp_searcher *s, const int64_t count[N_SIDES]);

#endif
