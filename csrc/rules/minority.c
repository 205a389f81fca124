#include "rules/minority.h"

#include "fpgrowth/frequent.h"
#include "rules/optimal.h"

static void keep_if_strong(gfp_task *task, gfp_antecedents rules, double minconf);

/* Minority-Report(DB, xi, minconf), as the paper lists it. DB1 is the rows of the class and DB0 the
 * others. The caller has worked out C* = xi * |DB|. */
static gfp_antecedents minority_report(gfp_task *task, const gfp_contrast *db, int64_t c_star,
                                       double minconf, uint32_t max_len) {
    /* First pass: I' = the items whose count in DB1 is C* or more. DB'0 and DB'1 keep only those.
     */
    gfp_search db_1 = gfp_first_pass(task, db, c_star, max_len);
    const gfp_ranking *i_prime = &db_1.ranking;

    /* FP1 = FP-tree(DB'1); TIS-tree = FP-growth(FP1, min-count = C*) */
    gfp_tree *tis_tree = gfp_mine_tree(task, &db_1, gfp_search_limit(task));

    /* FP0 = FP-tree(DB'0); GFP-growth(TIS-tree, FP0), which adds each g-count to the count */
    int64_t *count_plus_g_count =
        gfp_copy(task, tis_tree, tis_tree->count, tis_tree->size, sizeof(int64_t));
    db->count_others(task, db, i_prime, tis_tree, count_plus_g_count);

    /* Pruning in order to generate strong rules */
    gfp_antecedents rules = {tis_tree, count_plus_g_count, *i_prime};
    keep_if_strong(task, rules, minconf);
    return rules;
}

static void keep_if_strong(gfp_task *task, gfp_antecedents rules, double minconf) {
    gfp_tree *tis_tree = rules.tree;
    if (minconf == 0) return;
    if (!tis_tree->target)
        tis_tree->target =
            memset(GFP_RAW(task, tis_tree, bool, tis_tree->size), true, tis_tree->size);
    /* for each itemset alpha in TIS-tree: conf = count / (count + g-count); if conf >= minconf,
     * generate the rule alpha -> 1 */
    for (uint32_t alpha = 1; alpha < tis_tree->size; alpha++) {
        double conf = (double)tis_tree->count[alpha] / (double)rules.matched[alpha];
        tis_tree->target[alpha] &= conf >= minconf;
    }
}

gfp_search gfp_first_pass(gfp_task *task, const gfp_contrast *db, int64_t c_star,
                          uint32_t max_len) {
    const uint32_t *class_item = &db->labels->item;
    return gfp_search_of(task, (gfp_rows){db->items->matrix, db->members}, c_star, max_len,
                         class_item, *class_item != GFP_NONE);
}

gfp_antecedents gfp_strong_rules(gfp_task *task, const gfp_contrast *contrast, int64_t min_count,
                                 const gfp_rule_options *options) {
    if (!options->optimal)
        return minority_report(task, contrast, min_count, options->min_confidence,
                               options->max_len);
    gfp_search search = gfp_first_pass(task, contrast, min_count, options->max_len);
    gfp_antecedents rules = gfp_optimal_antecedents(task, contrast, &search);
    keep_if_strong(task, rules, options->min_confidence);
    return rules;
}
