/* A threshold for a call that has none, or one that gives nothing or too much. */
#ifndef GFP_PROPOSALS_H
#define GFP_PROPOSALS_H

#include "rules/top_search.h"

typedef struct {
    gfp_top_form form;
    /* The result that was asked for, as a block owned by the task. */
    gfp_result *(*mine)(gfp_task *task, const void *user);
    /* The same as searches, one for each class, at another threshold. */
    gfp_top_goal (*goal)(gfp_task *task, const void *user, uint32_t number, int64_t min_count);
    uint32_t n_goals; /* 0 if nothing can qualify */
    const void *user;
    const gfp_items *items;
    int64_t min_count, top;
    bool lacks_threshold;
    bool is_rough;       /* the goals also take some that `mine` would not give */
    const char *unknown; /* the option that has an item which the data lacks, or NULL */
} gfp_question;

/* Calls `mine`. A failure for want of a threshold or for too many results, and the note on an empty
 * result, propose a threshold that works. */
gfp_result *gfp_answer(gfp_task *task, const gfp_question *question);

typedef gfp_result *(*gfp_work)(gfp_task *task, const void *user);

/* Runs in a task of its own, so that it can give NULL for GFP_LIMIT and leave no memory behind. The
 * message of that failure stays in the call. Any other failure is passed on. */
gfp_result *gfp_unless_too_large(gfp_task *task, gfp_work run, const void *user);

#endif
