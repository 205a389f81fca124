/* The one order of results: by confidence if they are rules, then by count, both descending; then
 * shorter first; then as they come in the target tree. */
#ifndef GFP_ORDER_H
#define GFP_ORDER_H

#include "util/lists.h"

/* Sorts `positions`, which index the other arrays. Ties keep their order. `antecedent_counts` is
 * NULL for itemsets. */
void gfp_order_positions(gfp_task *task, uint32_t *positions, size_t n, const int64_t *counts,
                         const int64_t *antecedent_counts, const uint32_t *lengths);
/* The positions of a finished result's sets in that order, given the count of each item. */
void gfp_order_of(gfp_task *task, const gfp_result *result, const int64_t *item_counts,
                  uint32_t n_items, uint32_t *order);
/* values[positions[k]] for each k, in a block of `owner`'s. */
int64_t *gfp_gather_counts(gfp_task *task, void *owner, const int64_t *values,
                           const uint32_t *positions, size_t n);

/* Rules in the order that they were found. */
typedef struct {
    gfp_list_builder *sets;
    GFP_VECTOR(uint32_t) consequent;
    GFP_VECTOR(int64_t) count, antecedent_count;
} gfp_rule_list;

gfp_rule_list *gfp_rule_list_new(gfp_task *task);
/* Ends a rule whose antecedent has been pushed to `sets`. */
void gfp_rule_list_end(gfp_task *task, gfp_rule_list *rules, uint32_t consequent, int64_t count,
                       int64_t antecedent_count);
/* Gives the result the rules, in order. */
void gfp_rule_list_order(gfp_task *task, const gfp_rule_list *rules, gfp_result *result);
/* Gives `to` the rules of `from` at the first n positions. The two may be the same. */
void gfp_take_rules(gfp_task *task, const gfp_result *from, const uint32_t *positions, size_t n,
                    gfp_result *to);

#endif
