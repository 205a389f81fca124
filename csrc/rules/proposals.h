/* A threshold for a call that has none, or one that gives nothing or too much. */
#ifndef GFP_PROPOSALS_H
#define GFP_PROPOSALS_H

#include "rules/top_search.h"

typedef struct {
    gfp_top_form form;
    /* The result that was asked for, as a block owned by the task. */
    gfp_result *(*mine)(gfp_task *task, const void *user);
    /* Searches for the same with no threshold, into a list that is ordered by count. */
    void (*search)(gfp_task *task, const void *user, gfp_top_list *list, int64_t *budget);
    const void *user;
    const gfp_items *items;
    int64_t min_count, top;
    bool lacks_threshold;
    bool is_rough;       /* `search` also finds some that `mine` would not give */
    const char *unknown; /* the option that has an item which the data lacks, or NULL */
} gfp_question;

/* Calls `mine`. A failure for want of a threshold or for too many results, and the note on an empty
 * result, propose a threshold that works. */
gfp_result *gfp_answer(gfp_task *task, const gfp_question *question);

#endif
