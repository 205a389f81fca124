#include "rules/top_path.h"

#include "rules/rule_options.h"

bool gfp_passes_filters(const gfp_searcher *s, gfp_counts counts, const double *bounds,
                        uint32_t length) {
    return counts.both >= s->goal.search.min_count && gfp_is_strong(counts, &s->goal.options) &&
           (!bounds || gfp_log_p_value(counts) <= bounds[length]);
}

static const uint32_t *without(gfp_task *task, const uint32_t *set, uint32_t n, uint32_t skip) {
    uint32_t *subset = memcpy(GFP_PUSH(task, uint32_t, n), set, n * sizeof *set);
    memmove(subset + skip, subset + skip + 1, (n - skip - 1) * sizeof *set);
    return subset;
}

static int64_t count_in(const gfp_searcher *s, const gfp_vertical *rows, const uint32_t *set,
                        uint32_t n) {
    return gfp_vertical_count(s->task, rows, (gfp_ranks){set, n});
}

/* Whether a subset that lacks some of the items from `first` on has that confidence or more. */
static bool has_stronger_subset(const gfp_searcher *s, const uint32_t *set, uint32_t n,
                                uint32_t first, double confidence) {
    gfp_mark mark = gfp_arena_mark(s->task);
    int64_t *others = GFP_PUSH(s->task, int64_t, n);
    bool found = false;
    for (uint32_t k = first; k < n && !found; k++) {
        const uint32_t *subset = without(s->task, set, n, k);
        int64_t both = count_in(s, s->vertical[BOTH], subset, n - 1);
        others[k] = count_in(s, s->vertical[MATCHED], subset, n - 1) - both;
        found = confidence_of(both, others[k]) >= confidence;
    }
    for (uint32_t k = first; k + 1 < n && !found; k++)
        found = confidence_of(count_in(s, s->vertical[BOTH], set, k), others[k]) >= confidence &&
                has_stronger_subset(s, without(s->task, set, n, k), n - 1, k, confidence);
    gfp_arena_rewind(s->task, mark);
    return found;
}

bool gfp_path_is_generator(const gfp_searcher *s, int64_t count) {
    gfp_mark mark = gfp_arena_mark(s->task);
    bool is_rarer = true;
    for (uint32_t k = 0; k < s->depth && is_rarer; k++)
        is_rarer = count_in(s, s->vertical[BOTH], without(s->task, s->path, s->depth, k),
                            s->depth - 1) > count;
    for (uint32_t k = 0; k < s->goal.required.size && is_rarer; k++)
        is_rarer = count_in(s, s->lacking[k], s->path, s->depth) > count;
    gfp_arena_rewind(s->task, mark);
    return is_rarer;
}

gfp_top_rule gfp_path_rule(const gfp_searcher *s, const uint32_t *more, uint32_t n_more) {
    const uint32_t *item_of = s->goal.search.ranking.item;
    uint32_t has_head = s->head != GFP_NONE, n = s->depth + has_head + n_more,
             *ranks = GFP_PUSH(s->task, uint32_t, n);
    memcpy(ranks, s->path - has_head, (n - n_more) * sizeof *ranks);
    for (uint32_t k = 0; k < n_more; k++) ranks[n - 1 - k] = more[k];
    gfp_sort_items(s->task, ranks, n);
    for (uint32_t k = 0; k < n / 2; k++) {
        uint32_t low = ranks[k];
        ranks[k] = ranks[n - 1 - k], ranks[n - 1 - k] = low;
    }
    return (gfp_top_rule){.length = length_of(s) + n_more,
                          .consequent = has_head ? item_of[s->head] : s->goal.consequent,
                          .head = s->head,
                          .ranks = ranks,
                          .n_ranks = n,
                          .item_of = item_of};
}

void gfp_offer_path(const gfp_searcher *s, const int64_t count[N_SIDES]) {
    gfp_counts counts = counts_of(s, count[BOTH], others_of(count));
    uint32_t length = length_of(s);
    if (length < s->shortest || length > s->longest) return;
    gfp_standing standing = gfp_top_standing(s->task, s->list, counts, length);
    if (standing == GFP_WORSE || !gfp_passes_filters(s, counts, s->goal.log_p_bounds, length))
        return;
    gfp_mark mark = gfp_arena_mark(s->task);
    gfp_top_rule rule = gfp_path_rule(s, NULL, 0);
    rule.counts = counts;
    if ((standing == GFP_BETTER || gfp_top_wins_tie(s->list, &rule)) &&
        !(s->goal.options.optimal &&
          has_stronger_subset(s, s->path, s->depth, 0, gfp_measure_of(counts, GFP_CONFIDENCE))))
        gfp_top_add(s->task, s->list, &rule);
    gfp_arena_rewind(s->task, mark);
}
