#include "rules/top_list.h"

#include <math.h>

#include "itemsets/order.h"
#include "util/parallel.h"
#include "util/sort.h"

/* A view may lag behind by one part in this many of the list, which barely lowers its threshold. */
#define LAG_PARTS 256

typedef struct {
    double quality;
    gfp_top_rule rule;
} entry;

struct gfp_top_list {
    size_t top;
    gfp_measure by;
    GFP_VECTOR(entry) heap;    /* the worst comes first */
    gfp_top_list *whole;       /* set in a view, as is the next */
    GFP_VECTOR(entry) waiting; /* for the whole list's lock */
    atomic_flag lock;          /* guards a list that has views */
    atomic_size_t n_added;     /* in a view: to the whole list, when it last looked */
};

static gfp_measure ranked_by(gfp_measure by) {
    return by == GFP_P_VALUE ? GFP_LOG_P_VALUE : by;
}

gfp_top_list *gfp_top_list_new(gfp_task *task, int64_t top, gfp_measure by) {
    gfp_top_list *list = GFP_NEW(task, task, gfp_top_list, 1);
    list->top = (size_t)top, list->by = ranked_by(by);
    atomic_flag_clear(&list->lock);
    return list;
}

/* Adding 0 makes the two zeros one. */
static double quality_of(double value, gfp_measure by) {
    return isnan(value) ? -INFINITY : (by == GFP_LOG_P_VALUE ? -value : value) + 0.0;
}

double gfp_top_quality(const gfp_top_list *list, gfp_counts counts) {
    return quality_of(gfp_measure_of(counts, list->by), list->by);
}

/* ---- The order ------------------------------------------------------------------------------ */

static gfp_standing standing_to(const entry *other, double quality, gfp_counts counts,
                                uint32_t length) {
    gfp_counts theirs = other->rule.counts;
    if (quality != other->quality) return quality > other->quality ? GFP_BETTER : GFP_WORSE;
    double gain =
        (double)counts.both / (double)counts.matched - (double)theirs.both / (double)theirs.matched;
    if (gain != 0) return gain > 0 ? GFP_BETTER : GFP_WORSE;
    if (counts.both != theirs.both) return counts.both > theirs.both ? GFP_BETTER : GFP_WORSE;
    if (length != other->rule.length) return length < other->rule.length ? GFP_BETTER : GFP_WORSE;
    return GFP_TIED;
}

/* Classes come in turn. Then it is the order of the target tree, and of the heads in one set. */
static bool wins_tie(const gfp_top_rule *a, const gfp_top_rule *b) {
    if (a->head == GFP_NONE && a->consequent != b->consequent) return a->consequent < b->consequent;
    for (uint32_t k = 0; k < a->n_ranks; k++)
        if (a->ranks[k] != b->ranks[k]) return a->ranks[k] > b->ranks[k];
    return a->head > b->head;
}

static bool is_better(const entry *a, const entry *b) {
    gfp_standing standing = standing_to(b, a->quality, a->rule.counts, a->rule.length);
    return standing == GFP_TIED ? wins_tie(&a->rule, &b->rule) : standing == GFP_BETTER;
}

bool gfp_top_wins_tie(const gfp_top_list *list, const gfp_top_rule *rule) {
    return wins_tie(rule, &list->heap.at->rule);
}

/* ---- Bounds --------------------------------------------------------------------------------- */

/* Every measure rises with the rows that hold the consequent, and falls with those that do not.
 * Rounding keeps that order where a measure is only products and quotients. For the others, this
 * is well above what rounding can add to a quality. */
static double rounding(gfp_measure by, gfp_counts counts, double quality) {
    if (counts.positive == counts.total && by != GFP_CONFIDENCE_LOW) return 0;
    if (by == GFP_LOG_P_VALUE) return 1e-9 * quality;
    if (by == GFP_CONFIDENCE_HIGH) return counts.matched > counts.both ? 1e-14 : 0;
    return by == GFP_LEVERAGE || by == GFP_CONFIDENCE_LOW ? 1e-14 : 0;
}

/* The chance of just these counts is cheaper than the p-value, and never above it. */
static bool is_far_worse(gfp_task *task, const gfp_top_list *list, gfp_counts counts) {
    gfp_poll(task, list->by == GFP_LOG_P_VALUE ? 200 : 10);
    return list->by == GFP_LOG_P_VALUE &&
           -gfp_log_probability(counts) + 1e-6 * (1 + list->heap.at->quality) <
               list->heap.at->quality;
}

gfp_standing gfp_top_standing(gfp_task *task, const gfp_top_list *list, gfp_counts counts,
                              uint32_t length) {
    if (list->heap.size < list->top) return GFP_BETTER;
    if (is_far_worse(task, list, counts)) return GFP_WORSE;
    return standing_to(list->heap.at, gfp_top_quality(list, counts), counts, length);
}

static bool may_round_above(const gfp_top_list *list, gfp_counts counts) {
    if (counts.both < 1 || counts.matched - counts.both > counts.total - counts.positive)
        return false;
    double quality = gfp_top_quality(list, counts);
    return quality + rounding(list->by, counts, quality) >= list->heap.at->quality;
}

gfp_standing gfp_top_prospect(gfp_task *task, const gfp_top_list *list, gfp_counts counts,
                              uint32_t length) {
    if (list->heap.size < list->top) return GFP_BETTER;
    if (is_far_worse(task, list, counts)) return GFP_WORSE;
    double quality = gfp_top_quality(list, counts);
    /* The odds ratio of a rule that matches every row is NaN, but 0 with less of the class. */
    if (quality == -INFINITY && counts.positive < counts.total) quality = 0;
    double slack = rounding(list->by, counts, quality);
    if (slack > 0 && fabs(quality - list->heap.at->quality) <= slack) {
        gfp_counts fewer = counts, looser = counts;
        fewer.both--, fewer.matched--, looser.matched++;
        if (may_round_above(list, fewer) || may_round_above(list, looser)) return GFP_BETTER;
    }
    return standing_to(list->heap.at, quality, counts, length);
}

/* ---- The heap ------------------------------------------------------------------------------- */

static entry take_worst(gfp_top_list *list) {
    entry *heap = list->heap.at, worst = heap[0], last = heap[--list->heap.size];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < list->heap.size; at = child) {
        child += child + 1 < list->heap.size && is_better(heap + child, heap + child + 1);
        if (!is_better(&last, heap + child)) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return worst;
}

static void insert(gfp_task *task, gfp_top_list *list, entry added) {
    if (list->heap.size == list->top) gfp_free((void *)take_worst(list).rule.ranks);
    added.rule.ranks = gfp_copy(task, list, added.rule.ranks, added.rule.n_ranks, sizeof(uint32_t));
    GFP_RESERVE(task, list, list->heap, 1);
    size_t at = list->heap.size++;
    for (; at > 0 && is_better(list->heap.at + (at - 1) / 2, &added); at = (at - 1) / 2)
        list->heap.at[at] = list->heap.at[(at - 1) / 2];
    list->heap.at[at] = added;
}

/* With the lock held. A view is a list of one, which is empty until the whole list is full. */
static void copy_worst(gfp_task *task, gfp_top_list *view) {
    const gfp_top_list *whole = view->whole;
    if (whole->heap.size == whole->top) insert(task, view, whole->heap.at[0]);
    atomic_store_explicit(&view->n_added, whole->n_added, memory_order_relaxed);
}

gfp_top_list *gfp_top_view_new(gfp_task *task, gfp_top_list *whole) {
    gfp_top_list *view = gfp_top_list_new(task, 1, whole->by);
    view->whole = whole;
    return view;
}

static void admit(gfp_task *task, gfp_top_list *whole, entry added) {
    if (whole->heap.size == whole->top && !is_better(&added, whole->heap.at)) return;
    insert(task, whole, added);
    whole->n_added++;
}

/* Takes the lock held, and gives it up. */
static void hand_over(gfp_task *task, gfp_top_list *view) {
    for (size_t k = 0; k < view->waiting.size; k++) {
        admit(task, view->whole, view->waiting.at[k]);
        gfp_free((void *)view->waiting.at[k].rule.ranks);
        gfp_poll(task, 300);
    }
    view->waiting.size = 0;
    copy_worst(task, view);
    gfp_unlock(&view->whole->lock);
}

void gfp_top_flush(gfp_task *task, gfp_top_list *view) {
    if (view->waiting.size == 0) return;
    gfp_lock(task, &view->whole->lock);
    hand_over(task, view);
}

void gfp_top_refresh(gfp_task *task, gfp_top_list *view) {
    gfp_top_list *whole = view->whole;
    if (!whole || whole->n_added - view->n_added <= whole->top / LAG_PARTS) return;
    if (!atomic_flag_test_and_set(&whole->lock)) hand_over(task, view);
}

void gfp_top_add(gfp_task *task, gfp_top_list *list, const gfp_top_rule *rule) {
    entry added = {gfp_top_quality(list, rule->counts), *rule};
    gfp_poll(task, 300);
    if (!list->whole) return admit(task, list, added);
    added.rule.ranks = gfp_copy(task, list, rule->ranks, rule->n_ranks, sizeof *rule->ranks);
    GFP_APPEND(task, list, list->waiting, added);
    if (list->waiting.size > list->whole->top / LAG_PARTS) gfp_top_flush(task, list);
}

void gfp_top_finish(gfp_task *task, gfp_top_list *list, gfp_required required, bool as_rules,
                    gfp_result *result) {
    size_t n = list->heap.size;
    for (size_t k = n; k-- > 0; gfp_poll(task, 200)) {
        entry worst = take_worst(list);
        list->heap.at[k] = worst;
    }
    gfp_list_builder *sets = gfp_list_builder_new(task, result);
    int64_t *count = GFP_RAW(task, result, int64_t, n),
            *matched = GFP_RAW(task, result, int64_t, n);
    uint32_t *consequent = GFP_RAW(task, result, uint32_t, n);
    for (size_t k = 0; k < n; k++) {
        const gfp_top_rule *rule = &list->heap.at[k].rule;
        GFP_EXTEND(task, sets, sets->items, required.at, required.size);
        for (uint32_t at = 0; at < rule->n_ranks; at++)
            if (rule->ranks[at] != rule->head)
                gfp_list_push(task, sets, rule->item_of[rule->ranks[at]]);
        gfp_list_end(task, sets);
        count[k] = rule->counts.both, matched[k] = rule->counts.matched;
        consequent[k] = rule->consequent;
        gfp_poll(task, 50);
    }
    result->sets = gfp_lists_of(sets), result->count = count;
    if (as_rules) result->antecedent_count = matched, result->consequent = consequent;
    gfp_free(list);
}

/* ---- Finished rules ------------------------------------------------------------------------- */

void gfp_keep_best(gfp_task *task, gfp_result *rules, int64_t top, gfp_measure by) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n = rules->sets.size;
    double *values = GFP_PUSH(task, double, n);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    uint32_t *order = gfp_identity(task, n);
    gfp_measure_all(task, rules, ranked_by(by), values);
    for (size_t k = 0; k < n; k++) keys[k] = ~gfp_number_key(quality_of(values[k], ranked_by(by)));
    gfp_sort_keys(task, keys, order, n);
    gfp_take_rules(task, rules, order, (size_t)GFP_MIN((int64_t)n, top), rules);
    gfp_arena_rewind(task, mark);
}
