#include "rules/optimal.h"

#include "itemsets/levels.h"
#include "rows/tree_building.h"

typedef struct {
    int64_t others; /* its count outside the class */
    double best;    /* the highest confidence among it and its subsets */
} standing;

typedef struct {
    const gfp_contrast *contrast;
    const gfp_search *search;
    standing *previous; /* per set of the level before */
    gfp_list_builder *sets;
    GFP_VECTOR(int64_t) counts, others;
} pruner;

static standing *count_level(gfp_task *task, pruner *prune, const gfp_level *level) {
    size_t n = level->sets.size;
    standing *current = GFP_NEW(task, prune, standing, n);
    uint32_t *nodes = GFP_RAW(task, task, uint32_t, n);
    gfp_tree *tree = gfp_give(
        gfp_tree_from_sets(task, &level->sets, NULL, prune->search->ranking.size, nodes), nodes);
    int64_t *others = GFP_NEW(task, nodes, int64_t, tree->size);
    for (size_t set = 0; set < n; set++) tree->count[nodes[set]] = level->counts[set];
    prune->contrast->count_others(task, prune->contrast, &prune->search->ranking, tree, others);
    for (size_t set = 0; set < n; set++) current[set].others = others[nodes[set]];
    gfp_free(nodes);
    return current;
}

/* If an item removes no row outside the class, it removes none from a superset either, so no
 * superset beats itself without that item. And nothing beats a confidence of 1. */
static void filter(gfp_task *task, void *user, gfp_level *level) {
    pruner *prune = user;
    standing *current = count_level(task, prune, level);
    for (size_t set = 0; set < level->sets.size; set++) {
        double confidence =
                   (double)level->counts[set] / (double)(level->counts[set] + current[set].others),
               best = 0;
        level->keep[set] = current[set].others > 0;
        for (uint32_t k = 0; k < level->length; k++) {
            standing subset = prune->previous[level->subsets[set * level->length + k]];
            best = GFP_MAX(best, subset.best);
            level->keep[set] &= subset.others > current[set].others;
        }
        current[set].best = GFP_MAX(best, confidence);
        gfp_poll(task, 20 * (size_t)level->length);
        if (confidence <= best) continue;
        gfp_list_add(task, prune->sets, gfp_list_at(&level->sets, set), level->length);
        GFP_APPEND(task, prune, prune->counts, level->counts[set]);
        GFP_APPEND(task, prune, prune->others, current[set].others);
    }
    if (prune->counts.size > (size_t)gfp_search_limit(task))
        gfp_fail_limit(task, gfp_search_limit(task));
    gfp_free(prune->previous);
    prune->previous = current;
}

gfp_antecedents gfp_optimal_antecedents(gfp_task *task, const gfp_contrast *contrast,
                                        const gfp_search *search) {
    pruner *prune = GFP_NEW(task, task, pruner, 1);
    *prune = (pruner){.contrast = contrast,
                      .search = search,
                      .previous = GFP_NEW(task, prune, standing, 1),
                      .sets = gfp_list_builder_new(task, prune)};
    int64_t total = contrast->labels->total;
    prune->previous[0] =
        (standing){total - contrast->class_total, (double)contrast->class_total / (double)total};
    gfp_search_by_levels(task, search, filter, prune);

    gfp_lists sets = gfp_lists_of(prune->sets);
    uint32_t *nodes = GFP_RAW(task, prune, uint32_t, sets.size);
    gfp_tree *tree = gfp_tree_from_sets(task, &sets, NULL, search->ranking.size, nodes);
    int64_t *matched = GFP_NEW(task, tree, int64_t, tree->size);
    for (size_t set = 0; set < sets.size; set++) {
        tree->count[nodes[set]] = prune->counts.at[set];
        matched[nodes[set]] = prune->counts.at[set] + prune->others.at[set];
    }
    gfp_free(prune);
    return (gfp_antecedents){tree, matched, search->ranking};
}
