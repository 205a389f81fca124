/* The bound is the k-th smallest of the shuffles' best p-values. So a shuffle matters only where it
 * beats the k-th smallest so far, and most of its rules can be shown not to from a few of the rows.
 */
#include "rules/permutation.h"

#include <math.h>

#include "count/blocks.h"
#include "count/sets.h"
#include "fpgrowth/frequent.h"
#include "rules/fisher.h"
#include "rules/minority.h"
#include "util/parallel.h"

#define MIN_PERMUTATIONS 199
#define MIN_PERMUTATION_ALPHA 1e-4
/* Equal p-values reached by different sums must count as equal. */
#define ROUNDING 1e-9

#define SHUFFLES_PER_WORKER 4
/* The first look is at one row in this many. */
#define FIRST_SHARE 8

typedef struct {
    const gfp_contrast *contrast;
    const gfp_rule_options *options;
    int64_t min_count;
    double to_beat;
    /* Per count in the class: no rule that matches more rows than this beats it. 0 until it is
     * asked for. */
    _Atomic int64_t *most_matched;
    uint64_t *members; /* per shuffle of this round, as is the next */
    double *best;
} round_of_shuffles;

static double log_p_value(const round_of_shuffles *round, int64_t count, int64_t matched) {
    return gfp_log_p_value(
        (gfp_counts){count, matched, round->contrast->class_total, round->contrast->labels->total});
}

/* The p-value rises with the rows matched. Returns count - 1 or less if none is few enough. */
static int64_t most_matched(gfp_task *task, const round_of_shuffles *round, int64_t count) {
    int64_t known = atomic_load_explicit(round->most_matched + count, memory_order_relaxed);
    if (known) return known - 1;
    int64_t low = count - 1,
            high = count + round->contrast->labels->total - round->contrast->class_total;
    /* A bound that is a little high is as true, and saves most of the steps. */
    while (high - low > low / 32) {
        int64_t middle = (int64_t)ceil(sqrt((double)(low + 1) * (double)high));
        middle = GFP_MIN(GFP_MAX(middle, low + 1), high);
        if (log_p_value(round, count, middle) <= round->to_beat * (1 - ROUNDING))
            low = middle;
        else
            high = middle - 1;
        gfp_poll(task, 500);
    }
    atomic_store_explicit(round->most_matched + count, high + 1, memory_order_relaxed);
    return high;
}

static double best_among(gfp_task *task, const round_of_shuffles *round, const gfp_tree *tree,
                         const uint32_t *nodes, const int64_t *matched, size_t n) {
    double best = 0;
    for (size_t k = 0; k < n; k++) {
        int64_t count = tree->count[nodes[k]];
        if (matched[k] > most_matched(task, round, count) ||
            (double)count / (double)matched[k] < round->options->min_confidence)
            continue;
        gfp_counts counts = {count, matched[k], round->contrast->class_total,
                             round->contrast->labels->total};
        if (gfp_log_probability(counts) <= best) best = fmin(best, gfp_log_p_value(counts));
        gfp_poll(task, 200);
    }
    return best;
}

/* The counts of the tree's nodes among the first rows outside the class. */
static const int64_t *count_first_rows(gfp_task *task, const gfp_contrast *shuffled,
                                       const gfp_ranking *ranking, gfp_tree *tree) {
    gfp_matrix head = *shuffled->items->matrix;
    uint64_t *others = gfp_other_rows(task, &head, shuffled->labels, shuffled->members);
    head.n_rows = head.n_rows / FIRST_SHARE / 512 * 512;
    memset(others + head.n_rows / 64, 0, (head.words - head.n_rows / 64) * sizeof *others);
    int64_t *counts = GFP_NEW(task, tree, int64_t, tree->size);
    gfp_count_tree(task, (gfp_rows){&head, others}, ranking, tree, 0, counts);
    return counts;
}

static double best_of_all(gfp_task *task, const round_of_shuffles *round,
                          const gfp_contrast *shuffled, int64_t min_count) {
    gfp_search search = gfp_first_pass(task, shuffled, min_count, round->options->max_len);
    gfp_tree *tree = gfp_mine_tree(task, &search, gfp_search_limit(task));
    const int64_t *first = count_first_rows(task, shuffled, &search.ranking, tree);
    uint32_t *nodes = GFP_PUSH(task, uint32_t, tree->size), n = 0;
    for (uint32_t node = 1; node < tree->size; node++)
        if (tree->count[node] + first[node] <= most_matched(task, round, tree->count[node]))
            nodes[n++] = node;
    gfp_lists sets = gfp_tree_sets(task, tree, tree, gfp_tree_lengths(task, tree), nodes, n,
                                   gfp_identity(task, search.ranking.size));
    int64_t *matched = GFP_NEW(task, tree, int64_t, n);
    gfp_count_sets(task, (gfp_rows){shuffled->items->matrix, shuffled->labels->labelled},
                   &search.ranking, &sets, NULL, 0, matched);
    double best = best_among(task, round, tree, nodes, matched, n);
    gfp_free(tree);
    return best;
}

static double best_of_optimal(gfp_task *task, const round_of_shuffles *round,
                              const gfp_contrast *shuffled, int64_t min_count) {
    gfp_antecedents found = gfp_strong_rules(task, shuffled, min_count, round->options);
    uint32_t *nodes = GFP_PUSH(task, uint32_t, found.tree->size), n = 0;
    for (uint32_t node = 1; node < found.tree->size; node++)
        if (found.tree->target[node]) found.matched[n] = found.matched[node], nodes[n++] = node;
    double best = best_among(task, round, found.tree, nodes, found.matched, n);
    gfp_free(found.tree);
    return best;
}

static void search_shuffle(gfp_task *task, size_t job, void *shared) {
    const round_of_shuffles *round = shared;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_contrast shuffled = *round->contrast;
    shuffled.members = round->members + job * shuffled.items->matrix->words;
    int64_t min_count = round->min_count;
    while (min_count < shuffled.class_total && most_matched(task, round, min_count) < min_count)
        min_count++;
    round->best[job] = (round->options->optimal ? best_of_optimal
                                                : best_of_all)(task, round, &shuffled, min_count);
    gfp_arena_rewind(task, mark);
}

/* Moves a uniform sample of n rows to the front (Fisher and Yates), and makes it the class. */
static void draw_class(uint32_t *rows, size_t n_rows, size_t n, uint64_t *state,
                       uint64_t *members) {
    for (size_t k = 0; k < n; k++) {
        size_t pick = k + gfp_mix((*state)++) % (n_rows - k);
        uint32_t row = rows[pick];
        rows[pick] = rows[k];
        gfp_set_bit(members, rows[k] = row);
    }
}

/* `smallest` ascends. */
static void keep_if_small(double *smallest, size_t n, double value) {
    if (value >= smallest[n - 1]) return;
    for (n--; n > 0 && smallest[n - 1] > value; n--) smallest[n] = smallest[n - 1];
    smallest[n] = value;
}

double gfp_permutation_bound(gfp_task *task, const gfp_contrast *contrast, int64_t min_count,
                             const gfp_rule_options *options) {
    const gfp_matrix *matrix = contrast->items->matrix;
    double alpha = options->alpha;
    if (matrix->weights)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{correction=permutation} shuffles single rows, so it takes no weights: use "
                 "{correction=bonferroni}.");
    if (alpha < MIN_PERMUTATION_ALPHA)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{correction=permutation} needs an {alpha} of 0.0001 or more: use "
                 "{correction=bonferroni}.");
    size_t n_shuffles = GFP_MAX((size_t)ceil(10 / alpha) - 1, MIN_PERMUTATIONS), n_rows = 0;
    uint32_t *rows = GFP_PUSH(task, uint32_t, matrix->n_rows);
    for (uint32_t row = 0; row < matrix->n_rows; row++)
        if (gfp_rows_have((gfp_rows){matrix, contrast->labels->labelled}, row))
            rows[n_rows++] = row;
    /* A rule passes if (1 + the shuffles that did as well) / (1 + the shuffles) is at most alpha.
     */
    size_t k = (size_t)(alpha * (double)(n_shuffles + 1) + ROUNDING),
           per_round = SHUFFLES_PER_WORKER * (size_t)gfp_workers(task),
           n_counts = (size_t)contrast->class_total + 1;
    double *smallest = GFP_ZEROS(task, double, k);
    round_of_shuffles round = {contrast,
                               options,
                               min_count,
                               0,
                               GFP_ZEROS(task, _Atomic int64_t, n_counts),
                               GFP_PUSH(task, uint64_t, per_round * matrix->words),
                               GFP_PUSH(task, double, per_round)};
    uint64_t state = gfp_mix(options->seed);
    for (size_t done = 0; done < n_shuffles; done += per_round) {
        size_t n = GFP_MIN(per_round, n_shuffles - done);
        gfp_hold_phase(task, "shuffling", (int64_t)done, (int64_t)n_shuffles);
        memset(round.members, 0, n * matrix->words * sizeof *round.members);
        for (size_t job = 0; job < n; job++)
            draw_class(rows, n_rows, (size_t)contrast->class_total, &state,
                       round.members + job * matrix->words);
        if (smallest[k - 1] < round.to_beat - 0.5 || (round.to_beat == 0 && smallest[k - 1] < 0))
            round.to_beat = smallest[k - 1],
            memset((void *)round.most_matched, 0, n_counts * sizeof(int64_t));
        gfp_parallel(task, (gfp_loop){.n_jobs = n, .run = search_shuffle, .shared = &round});
        for (size_t job = 0; job < n; job++) keep_if_small(smallest, k, round.best[job]);
    }
    gfp_hold_phase(task, NULL, 0, 0);
    return smallest[k - 1] - ROUNDING * (1 - smallest[k - 1]);
}
