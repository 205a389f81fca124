/* The best rules so far. Once the list is full, its worst rule is the threshold of the search.
 *
 * Rules are ordered by a measure, and then as itemsets/order.h says. An itemset is kept as a rule
 * that matches only its own rows. */
#ifndef GFP_TOP_LIST_H
#define GFP_TOP_LIST_H

#include "itemsets/required.h"
#include "rules/measures.h"

typedef struct {
    gfp_counts counts;
    uint32_t length;
    uint32_t consequent; /* as in the result */
    uint32_t head;       /* the consequent's rank, or GFP_NONE if it is a class */
    /* The set's ranks and the head, descending. Items that every rule has are left out. */
    const uint32_t *ranks;
    uint32_t n_ranks;
    const uint32_t *item_of; /* per rank; it must outlive the list's use */
} gfp_top_rule;

typedef struct gfp_top_list gfp_top_list;

/* A block owned by the task. */
gfp_top_list *gfp_top_list_new(gfp_task *task, int64_t top, gfp_measure by);

/* A block owned by the task, which one of several workers uses in place of the list. Its threshold
 * may lag behind, so it passes more rules than the list would, and never fewer. */
gfp_top_list *gfp_top_view_new(gfp_task *task, gfp_top_list *whole);
/* Gives the whole list the rules that a view holds back. Like the next, it leaves a list alone. */
void gfp_top_flush(gfp_task *task, gfp_top_list *view);
/* Raises the threshold of a view that lags too far. */
void gfp_top_refresh(gfp_task *task, gfp_top_list *view);

/* Higher for a better rule, and lowest if the list's measure is NaN. */
double gfp_top_quality(const gfp_top_list *list, gfp_counts counts);

/* GFP_TIED leaves it to the items. */
typedef enum { GFP_WORSE, GFP_TIED, GFP_BETTER } gfp_standing;

/* How a rule with these counts and that length stands to the worst of a full list. */
gfp_standing gfp_top_standing(gfp_task *task, const gfp_top_list *list, gfp_counts counts,
                              uint32_t length);
/* The best standing of any rule that is as long or longer, that has no more rows with the
 * consequent than `counts` has, and no fewer without. */
gfp_standing gfp_top_prospect(gfp_task *task, const gfp_top_list *list, gfp_counts counts,
                              uint32_t length);
/* For a rule that is tied: whether it comes before the worst. */
bool gfp_top_wins_tie(const gfp_top_list *list, const gfp_top_rule *rule);
/* Keeps the rule, with a copy of its ranks, unless a full list has no worse one. */
void gfp_top_add(gfp_task *task, gfp_top_list *list, const gfp_top_rule *rule);

/* Empties the list into the result, best first. Each set gets the `required` items too. */
void gfp_top_finish(gfp_task *task, gfp_top_list *list, gfp_required required, bool as_rules,
                    gfp_result *result);

/* Sorts finished rules stably, best first, and keeps the first `top`. */
void gfp_keep_best(gfp_task *task, gfp_result *rules, int64_t top, gfp_measure by);

#endif
