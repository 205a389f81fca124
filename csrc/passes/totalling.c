#include "passes/totalling.h"

#include <math.h>
#include <stdlib.h>

#include "count/query.h"
#include "passes/row_keys.h"
#include "util/exact_sum.h"

typedef struct {
    uint64_t rules[2], is_held;
} combination_key;

typedef struct {
    combination_key key;
    int64_t rows, positives;
    gfp_exact_sum sums[GFP_N_SUMS];
} running_total;

typedef struct {
    gfp_pass pass;
    gfp_query query;
    double origin, holdout;
    uint64_t seed;

    gfp_dictionary *keys;
    GFP_VECTOR(running_total) totals;
    int64_t n_left_out;
} totalling;

static uint32_t place_of(gfp_task *task, totalling *in, combination_key key) {
    if (!in->keys) in->keys = gfp_dictionary_new(task, in);
    uint32_t place = gfp_intern(task, in->keys, (gfp_span){(char *)&key, sizeof key});
    if (place == in->totals.size) GFP_APPEND(task, in, in->totals, (running_total){.key = key});
    return place;
}

typedef struct {
    gfp_task *task;
    totalling *in;
    uint32_t *place; /* per row */
} matching;

static void move_rows(void *user, size_t rule, gfp_row_span rows) {
    const matching *all = user;
    /* Most rows of a rule come from a few combinations, so the last moves are remembered. */
    uint32_t from_after[64] = {0}, to[64];
    GFP_EACH_ROW(row, rows) {
        uint32_t from = all->place[row], slot = from % 64;
        if (from_after[slot] != from + 1) {
            combination_key key = all->in->totals.at[from].key;
            gfp_set_bit(key.rules, rule);
            to[slot] = place_of(all->task, all->in, key);
            from_after[slot] = from + 1;
        }
        all->place[row] = to[slot];
    }
}

static void add_row(const totalling *in, running_total *into, gfp_fraction own, int64_t weight) {
    gfp_metric_kind kind = in->pass.metric.kind;
    into->rows += weight;
    double times = (double)weight, residual = own.amount - in->origin * own.size;
    gfp_sum_add(into->sums + GFP_AMOUNT, times * own.amount);
    if (kind != GFP_SUM)
        gfp_sum_add(into->sums + GFP_RESIDUAL_SQUARED, times * residual * residual);
    if (kind != GFP_RATIO) return;
    gfp_sum_add(into->sums + GFP_SIZE, times * own.size);
    gfp_sum_add(into->sums + GFP_RESIDUAL_BY_SIZE, times * residual * own.size);
    gfp_sum_add(into->sums + GFP_SIZE_SQUARED, times * own.size * own.size);
}

static void add_sums(gfp_task *task, totalling *in, const gfp_data *block, const gfp_metric *metric,
                     const uint32_t *place, int sign) {
    gfp_fraction *fractions = gfp_fractions_of(task, metric, block);
    for (size_t row = 0; row < block->n_rows; row++, gfp_poll(task, 10)) {
        int64_t weight = sign * gfp_row_weight(block, row);
        if (isnan(fractions[row].amount))
            in->n_left_out += weight;
        else
            add_row(in, in->totals.at + place[row], fractions[row], weight);
    }
    gfp_free(fractions);
}

/* For a class or a count, which need no number for each row. */
static void add_counts(gfp_task *task, totalling *in, const gfp_data *block,
                       const gfp_metric *metric, const uint32_t *place, int sign) {
    gfp_labels *labels =
        gfp_has_class(metric) ? gfp_labels_of(task, block, &metric->target, true) : NULL;
    for (size_t row = 0; row < block->n_rows; row++, gfp_poll(task, 3)) {
        int64_t weight = sign * gfp_row_weight(block, row);
        running_total *into = in->totals.at + place[row];
        if (labels && labels->labelled && !gfp_bit(labels->labelled, row)) {
            in->n_left_out += weight;
            continue;
        }
        into->rows += weight;
        if (!labels || gfp_bit(labels->members[0], row)) into->positives += weight;
    }
    gfp_free(labels);
}

typedef enum { NOT_HELD, HELD, HELD_BY_KEY } side;

static void add_rows(gfp_task *task, totalling *in, const gfp_data *block, const gfp_data *labels,
                     side held, int sign) {
    gfp_metric metric = in->pass.metric;
    metric.target.labels = labels;
    uint32_t *place = GFP_RAW(task, task, uint32_t, block->n_rows);
    const uint64_t *keys =
        held == HELD_BY_KEY ? gfp_give(gfp_row_keys(task, block, &metric, false), place) : NULL;
    uint32_t unmatched[] = {place_of(task, in, (combination_key){0}),
                            place_of(task, in, (combination_key){.is_held = 1})};
    for (size_t row = 0; row < block->n_rows; row++)
        place[row] = unmatched[keys ? gfp_draw_for(keys[row], in->seed) <= in->holdout : held];
    if (in->query.sets.size)
        gfp_query_visit(task, block, &in->query, move_rows, &(matching){task, in, place});
    (metric.columns[0] ? add_sums : add_counts)(task, in, block, &metric, place, sign);
    gfp_free(place);
}

static void add(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    totalling *in = (totalling *)pass;
    add_rows(task, in, block, pass->metric.target.labels, in->holdout ? HELD_BY_KEY : NOT_HELD, 1);
}

static void pack_request(gfp_packer *packer, gfp_pass *pass) {
    totalling *in = (totalling *)pass;
    gfp_pack_query(packer, &in->query);
    GFP_PACK(packer, in->origin);
    GFP_PACK(packer, in->holdout);
    GFP_PACK(packer, in->seed);
}

static void pack_answer(gfp_packer *packer, gfp_pass *pass) {
    totalling *in = (totalling *)pass, other = *in;
    GFP_PACK(packer, other.n_left_out);
    GFP_PACK(packer, other.totals.size);
    GFP_PACK_ARRAY(packer, other.totals.at, other.totals.size);
    if (!packer->is_reading) return;
    in->n_left_out += other.n_left_out;
    for (size_t k = 0; k < other.totals.size; k++) {
        const running_total *more = other.totals.at + k;
        uint32_t place = place_of(packer->task, in, more->key);
        running_total *own = in->totals.at + place;
        own->rows += more->rows;
        own->positives += more->positives;
        for (int sum = 0; sum < GFP_N_SUMS; sum++) gfp_sum_merge(own->sums + sum, more->sums[sum]);
    }
    gfp_free(other.totals.at);
}

const gfp_pass_kind gfp_totalling = {"counting",   sizeof(totalling), add,
                                     pack_request, pack_answer,       NULL};

/* ---- Finished totals ------------------------------------------------------------------------ */

static int by_mask(const void *first, const void *second) {
    const gfp_combination *a = first, *b = second;
    return memcmp(a->rules, b->rules, sizeof a->rules);
}

static gfp_totals finish(gfp_task *task, const totalling *in, bool is_held) {
    gfp_totals totals = {0, GFP_NEW(task, task, gfp_combination, in->totals.size), in->n_left_out,
                         in->origin};
    for (size_t at = 0; at < in->totals.size; at++) {
        const running_total *from = in->totals.at + at;
        if (from->key.is_held != is_held || !from->rows) continue;
        gfp_combination own = {
            {from->key.rules[0], from->key.rules[1]}, from->rows, .positives = from->positives};
        for (int k = 0; k < GFP_N_SUMS; k++) own.sums[k] = gfp_sum_value(from->sums + k);
        if (!in->pass.metric.columns[0]) own.sums[GFP_AMOUNT] = (double)own.positives;
        if (in->pass.metric.kind != GFP_RATIO) {
            own.sums[GFP_SIZE] = own.sums[GFP_SIZE_SQUARED] = (double)own.rows;
            own.sums[GFP_RESIDUAL_BY_SIZE] = own.sums[GFP_AMOUNT] - in->origin * (double)own.rows;
        }
        totals.at[totals.size++] = own;
    }
    qsort(totals.at, totals.size, sizeof *totals.at, by_mask);
    return totals;
}

static totalling *begin(gfp_task *task, const gfp_metric *metric, const gfp_query *query,
                        double origin) {
    if (query->sets.size > GFP_MAX_TOTALLED)
        gfp_fail(task, GFP_BAD_ARGUMENT, "Sums are offered for up to %d segments.",
                 GFP_MAX_TOTALLED);
    totalling *in = gfp_pass_new(task, &gfp_totalling, metric);
    in->query = *query;
    in->query.target = NULL;
    in->origin = origin;
    return in;
}

gfp_totals gfp_totals_of(gfp_task *task, const gfp_partitions *partitions, const gfp_metric *metric,
                         const gfp_query *query, double origin) {
    totalling *in = begin(task, metric, query, origin);
    gfp_reread once = {*partitions, NULL, -1};
    once.partitions.spools = false;
    gfp_make_pass(task, &once, &in->pass);
    return finish(task, in, false);
}

void gfp_totals_behind(gfp_task *task, gfp_sampling *sample, const gfp_query *query, double origin,
                       gfp_totals totals[2]) {
    totalling *in = begin(task, &sample->metric, query, origin);
    in->holdout = sample->holdout;
    in->seed = sample->seed;
    if (!sample->is_complete) gfp_make_pass(task, &sample->source, &in->pass);
    /* The pass held out the known rows by their keys, so they are taken back and counted again. */
    for (side held = NOT_HELD; held <= HELD && sample->known[held]; held++) {
        if (!sample->is_complete)
            add_rows(task, in, sample->known[held], sample->known_labels, HELD_BY_KEY, -1);
        add_rows(task, in, sample->known[held], sample->known_labels, held, 1);
    }
    if (sample->masked) add_rows(task, in, sample->masked, sample->metric.target.labels, HELD, 1);
    for (int is_held = 0; is_held < 2; is_held++) totals[is_held] = finish(task, in, is_held);
    gfp_free(in);
}

void gfp_select_totals(gfp_totals *totals, const uint32_t *order, uint32_t n) {
    for (gfp_combination *own = totals->at; own < totals->at + totals->size; own++) {
        uint64_t rules[2] = {0};
        for (uint32_t k = 0; k < n; k++)
            if (gfp_bit(own->rules, order[k])) gfp_set_bit(rules, k);
        memcpy(own->rules, rules, sizeof rules);
    }
}

void gfp_add_combination(gfp_combination *sum, const gfp_combination *more, int sign) {
    sum->rows += sign * more->rows;
    sum->positives += sign * more->positives;
    for (int k = 0; k < GFP_N_SUMS; k++) sum->sums[k] += sign * more->sums[k];
}

gfp_combination gfp_total_of(const gfp_totals *totals, uint32_t rule, bool is_first) {
    gfp_combination sum = {0};
    for (const gfp_combination *own = totals->at; own < totals->at + totals->size; own++) {
        uint32_t first = own->rules[0]   ? gfp_lowest_bit(own->rules[0])
                         : own->rules[1] ? 64 + gfp_lowest_bit(own->rules[1])
                                         : GFP_UNMATCHED;
        if (rule != GFP_ALL_ROWS &&
            (is_first || rule == GFP_UNMATCHED ? first != rule : !gfp_bit(own->rules, rule)))
            continue;
        gfp_add_combination(&sum, own, 1);
    }
    return sum;
}
