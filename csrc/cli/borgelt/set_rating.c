#include "cli/borgelt/set_rating.h"

#include <math.h>
#include <stdlib.h>

#include "cli/console.h"

/* The bodies of many sets are counted in one walk. This many items take 16 MB. */
#define BATCH_ITEMS ((size_t)1 << 22)

typedef struct {
    report *out;
    const transactions *rows;
    const gfp_result *sets;
    double *order_keys;
    uint32_t *ids; /* each item stands for itself */
} rating;

typedef struct {
    const uint32_t *items;
    uint32_t size;
    int64_t count;
    uint32_t first_head, n_heads; /* its rules have their heads at these positions */
} rated_set;

/* Of items with the same key, it is the one that was read first. */
static uint32_t chosen_head(const rating *job, const uint32_t *items, uint32_t size) {
    const uint32_t *positions = job->rows->positions;
    uint32_t head = 0;
    for (uint32_t k = 1; k < size; k++) {
        double gap = job->order_keys[items[k]] - job->order_keys[items[head]];
        if (gap > 0 || (gap == 0 && positions[items[k]] < positions[items[head]])) head = k;
    }
    return head;
}

static rated_set set_at(const rating *job, size_t position) {
    const gfp_lists *sets = &job->sets->sets;
    rated_set set = {.items = sets->items + sets->offsets[position],
                     .size = (uint32_t)(sets->offsets[position + 1] - sets->offsets[position]),
                     .count = job->sets->count[position]};
    if (set.size < 2 || !report_wants(job->out, set.size, set.count)) return set;
    bool has_one_rule = job->out->options->aggregation == 'x';
    set.first_head = has_one_rule ? chosen_head(job, set.items, set.size) : 0;
    set.n_heads = has_one_rule ? 1 : set.size;
    return set;
}

/* The counts of the bodies of the sets from `first` up to `end`, which have `volume` items. */
static int64_t *count_bodies(const rating *job, size_t first, size_t end, size_t volume) {
    uint32_t *items = allocate(volume, sizeof *items);
    uint64_t *offsets = allocate(volume + 1, sizeof *offsets);
    size_t n_bodies = 0, n_items = 0;
    for (size_t position = first; position < end; position++) {
        rated_set set = set_at(job, position);
        for (uint32_t head = set.first_head; head < set.first_head + set.n_heads; head++) {
            for (uint32_t k = 0; k < set.size; k++)
                if (k != head) items[n_items++] = set.items[k];
            offsets[++n_bodies] = n_items;
        }
    }
    int64_t *counts = allocate(n_bodies, sizeof *counts);
    gfp_query query = {
        .sets = {n_bodies, offsets, items}, .ids = job->ids, .n_ids = job->rows->n_items};
    check(gfp_count(&console.call, job->rows->data, &query, counts));
    free(items);
    free(offsets);
    return counts;
}

static double value_of(const rating *job, rated_set set, const int64_t *body_counts) {
    const borgelt_options *options = job->out->options;
    double value = neutral_value(&options->measure);
    for (uint32_t k = 0; k < set.n_heads; k++) {
        contingency rule = {(double)set.count, (double)body_counts[k],
                            (double)job->rows->counts[set.items[set.first_head + k]],
                            (double)job->rows->total};
        double next = evaluate_rule(&options->measure, rule);
        value = k == 0                        ? next
                : options->aggregation == 'm' ? fmin(value, next)
                : options->aggregation == 'n' ? fmax(value, next)
                                              : value + next;
    }
    return options->aggregation == 'a' && set.n_heads ? value / set.n_heads : value;
}

/* Returns where the next batch starts. */
static size_t report_batch(const rating *job, size_t first) {
    size_t end = first, volume = 0;
    for (; end < job->sets->sets.size && volume < BATCH_ITEMS; end++) {
        rated_set set = set_at(job, end);
        volume += (size_t)set.n_heads * (set.size - 1);
    }
    int64_t *body_counts = count_bodies(job, first, end, volume);
    for (size_t position = first, body = 0; position < end; position++) {
        rated_set set = set_at(job, position);
        figures of = {.whole = set.count, .evaluation = value_of(job, set, body_counts + body)};
        report_add(job->out, set.items, set.size, set.size, of);
        body += set.n_heads;
    }
    free(body_counts);
    return end;
}

void report_rated_sets(report *out, const transactions *rows, const gfp_result *sets) {
    rating job = {out, rows, sets, item_order_keys(rows, out->options->item_order),
                  allocate(rows->n_items, sizeof *job.ids)};
    for (uint32_t item = 0; item < rows->n_items; item++) job.ids[item] = item;
    for (size_t first = 0; first < sets->sets.size;) first = report_batch(&job, first);
    free(job.order_keys);
    free(job.ids);
}
