#include "itemsets/order.h"

#include "rows/rows.h"
#include "rows/tree.h"
#include "rows/tree_building.h"
#include "util/parallel.h"

#define PER_JOB 262144

typedef struct {
    const int64_t *counts;
    const uint32_t *lengths;
    uint64_t most, longest;
} spread;

static inline uint64_t place_of(spread of, uint32_t position) {
    return (of.most - (uint64_t)of.counts[position]) * (of.longest + 1) + of.lengths[position];
}

/* Large results have few distinct counts and lengths, so one pass sorts them in little memory. */
static void order_by_counting(gfp_task *task, uint32_t *positions, size_t n, spread of) {
    size_t n_places = (of.most + 1) * (of.longest + 1);
    uint32_t *next = GFP_NEW(task, task, uint32_t, n_places + 1);
    const uint32_t *before = gfp_copy(task, next, positions, n, sizeof *positions);
    for (size_t k = 0; k < n; k++) next[place_of(of, before[k]) + 1]++;
    for (size_t place = 1; place < n_places; place++) next[place] += next[place - 1];
    for (size_t k = 0; k < n; k++) {
        positions[next[place_of(of, before[k])]++] = before[k];
        gfp_poll(task, 10);
    }
    gfp_free(next);
}

static void order_by_keys(gfp_task *task, uint32_t *positions, size_t n, spread of) {
    uint64_t *keys = GFP_RAW(task, task, uint64_t, n);
    bool one_key = gfp_bit_width(of.most) + gfp_bit_width(of.longest) <= 64;
    for (size_t k = 0; k < n; k++)
        keys[k] = one_key ? place_of(of, positions[k]) : of.lengths[positions[k]];
    gfp_sort_keys(task, keys, positions, n);
    if (!one_key) {
        for (size_t k = 0; k < n; k++) keys[k] = of.most - (uint64_t)of.counts[positions[k]];
        gfp_sort_keys(task, keys, positions, n);
    }
    gfp_free(keys);
}

void gfp_order_positions(gfp_task *task, uint32_t *positions, size_t n, const int64_t *counts,
                         const int64_t *antecedent_counts, const uint32_t *lengths) {
    spread of = {counts, lengths, 0, 0};
    for (size_t k = 0; k < n; k++) {
        of.most = GFP_MAX(of.most, (uint64_t)counts[positions[k]]);
        of.longest = GFP_MAX(of.longest, lengths[positions[k]]);
    }
    if (of.most < 2 * n / (of.longest + 1))
        order_by_counting(task, positions, n, of);
    else
        order_by_keys(task, positions, n, of);
    if (!antecedent_counts) return;
    uint64_t *keys = GFP_RAW(task, task, uint64_t, n);
    for (size_t k = 0; k < n; k++) {
        keys[k] =
            ~gfp_number_key((double)counts[positions[k]] / (double)antecedent_counts[positions[k]]);
        gfp_poll(task, 10);
    }
    gfp_sort_keys(task, keys, positions, n);
    gfp_free(keys);
}

static uint32_t *lengths_of(gfp_task *task, const gfp_lists *sets) {
    uint32_t *lengths = GFP_PUSH(task, uint32_t, sets->size);
    for (size_t set = 0; set < sets->size; set++) lengths[set] = gfp_list_length(sets, set);
    return lengths;
}

void gfp_order_of(gfp_task *task, const gfp_result *result, const int64_t *item_counts,
                  uint32_t n_items, uint32_t *order) {
    size_t n = result->sets.size;
    for (uint32_t set = 0; set < n; set++) order[set] = set;
    if (item_counts) {
        gfp_ranking ranking = gfp_rank_items(task, item_counts, n_items, 0);
        uint32_t *nodes = GFP_PUSH(task, uint32_t, n);
        uint64_t *keys = GFP_PUSH(task, uint64_t, n);
        gfp_free(gfp_tree_from_sets(task, &result->sets, ranking.rank, ranking.size, nodes));
        for (uint32_t set = 0; set < n; set++) keys[set] = nodes[set];
        gfp_sort_keys(task, keys, order, n);
    }
    gfp_order_positions(task, order, n, result->count, result->antecedent_count,
                        lengths_of(task, &result->sets));
}

typedef struct {
    const int64_t *values;
    const uint32_t *positions;
    size_t size;
    int64_t *gathered;
} gathering;

static void gather_some(gfp_task *task, size_t job, void *shared) {
    const gathering work = *(gathering *)shared;
    for (size_t k = job * PER_JOB; k < GFP_MIN((job + 1) * PER_JOB, work.size); k++)
        work.gathered[k] = work.values[work.positions[k]];
    gfp_poll(task, 5 * PER_JOB);
}

int64_t *gfp_gather_counts(gfp_task *task, void *owner, const int64_t *values,
                           const uint32_t *positions, size_t n) {
    gathering work = {values, positions, n, GFP_RAW(task, owner, int64_t, n)};
    gfp_parallel(
        task, (gfp_loop){.n_jobs = gfp_jobs_for(n, PER_JOB), .run = gather_some, .shared = &work});
    return work.gathered;
}

gfp_rule_list *gfp_rule_list_new(gfp_task *task) {
    gfp_rule_list *rules = GFP_NEW(task, task, gfp_rule_list, 1);
    rules->sets = gfp_list_builder_new(task, rules);
    return rules;
}

void gfp_rule_list_end(gfp_task *task, gfp_rule_list *rules, uint32_t consequent, int64_t count,
                       int64_t antecedent_count) {
    gfp_check_limit(task, rules->count.size + 1);
    gfp_list_end(task, rules->sets);
    GFP_APPEND(task, rules, rules->consequent, consequent);
    GFP_APPEND(task, rules, rules->count, count);
    GFP_APPEND(task, rules, rules->antecedent_count, antecedent_count);
    gfp_poll(task, 30);
}

void gfp_rule_list_order(gfp_task *task, const gfp_rule_list *rules, gfp_result *result) {
    gfp_result found = {.sets = gfp_lists_of(rules->sets),
                        .count = rules->count.at,
                        .antecedent_count = rules->antecedent_count.at,
                        .consequent = rules->consequent.at};
    uint32_t *order = gfp_identity(task, found.sets.size);
    gfp_order_positions(task, order, found.sets.size, found.count, found.antecedent_count,
                        lengths_of(task, &found.sets));
    gfp_take_rules(task, &found, order, found.sets.size, result);
}

void gfp_take_rules(gfp_task *task, const gfp_result *from, const uint32_t *positions, size_t n,
                    gfp_result *to) {
    uint32_t *consequents = GFP_RAW(task, to, uint32_t, n);
    gfp_list_builder *sets = gfp_list_builder_new(task, to);
    for (size_t k = 0; k < n; k++) {
        gfp_list_add(task, sets, gfp_list_at(&from->sets, positions[k]),
                     gfp_list_length(&from->sets, positions[k]));
        consequents[k] = from->consequent[positions[k]];
        gfp_poll(task, 100);
    }
    to->sets = gfp_lists_of(sets);
    to->consequent = consequents;
    to->count = gfp_gather_counts(task, to, from->count, positions, n);
    to->antecedent_count = gfp_gather_counts(task, to, from->antecedent_count, positions, n);
}
