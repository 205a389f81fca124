#include "passes/collecting.h"

#include <math.h>

#include "passes/row_keys.h"
#include "table/stack.h"
#include "table/subset.h"
#include "util/number.h"
#include "util/parallel.h"
#include "util/sort.h"
#include "util/text.h"

/* Every row is taken to have at least two copies, which covers what the survey cannot see. */
#define LEAST_POWER 1
#define LOOK_AHEAD 16
#define ROWS_PER_JOB 16384
/* Joining the parts takes as much again as they do, and the sample from them half as much. */
#define GROWTH_TO_COME 1.5
#define BYTES_PER_VALUE 33
#define BYTES_BETWEEN_CHECKS (4 << 20)

size_t gfp_estimate_repeats(gfp_task *task, const gfp_survey *survey, gfp_collection *collection) {
    uint8_t *repeats = GFP_RAW(task, collection, uint8_t, GFP_BUCKETS);
    uint32_t median = 0;
    uint32_t all_bits = 0;
    for (size_t k = 0; k < GFP_BUCKETS; k++) all_bits |= survey->buckets[k];
    for (uint32_t bit = (uint32_t)(((uint64_t)1 << gfp_bit_width(all_bits)) / 2); bit; bit /= 2) {
        uint32_t n_above = 0;
        for (size_t k = 0; k < GFP_BUCKETS; k++) n_above += survey->buckets[k] >= (median | bit);
        if (n_above > GFP_BUCKETS / 2) median |= bit;
    }
    /* Rows that are not repeated fill the buckets evenly, to within three standard deviations. */
    uint64_t background = median + (uint64_t)(3 * sqrt(median));
    size_t n_used = 0;
    for (size_t k = 0; k < GFP_BUCKETS; k++) {
        uint64_t own = survey->buckets[k], extra = own - GFP_MIN(own, background + 1);
        repeats[k] = (uint8_t)(own == UINT32_MAX ? 63 : GFP_MAX(gfp_bit_width(extra), LEAST_POWER));
        n_used += own > 0;
    }
    collection->repeats = repeats;
    return n_used;
}

static inline double chance_of(const gfp_collection *collection, const gfp_labels *labels,
                               size_t row, uint64_t key) {
    double chance = collection->rates[labels && gfp_bit(labels->members[0], row)];
    if (chance < 1) chance *= (double)((uint64_t)1 << collection->repeats[key % GFP_BUCKETS]);
    return GFP_MIN(chance, 1);
}

static gfp_labels *labels_if_any(gfp_task *task, const gfp_metric *metric, const gfp_data *rows) {
    return gfp_has_class(metric) ? gfp_labels_of(task, rows, &metric->target, true) : NULL;
}

double *gfp_chances_of(gfp_task *task, const gfp_collection *collection, const gfp_metric *metric,
                       const gfp_data *rows, const uint64_t *keys) {
    double *chances = GFP_RAW(task, task, double, rows->n_rows);
    gfp_labels *labels = labels_if_any(task, metric, rows);
    for (size_t row = 0; row < rows->n_rows; row++, gfp_poll(task, 5))
        chances[row] = chance_of(collection, labels, row, keys[row]);
    gfp_free(labels);
    return chances;
}

/* A system that limits memory may kill the process, rather than refuse it more. */
static void check_room(gfp_task *task, gfp_collection *collection, const gfp_data *part) {
    uint64_t before = collection->bytes;
    for (size_t k = 0; k < part->column_names.size; k++) {
        gfp_texts values = part->columns[k].values;
        collection->bytes += part->n_rows * sizeof(uint32_t) + values.size * BYTES_PER_VALUE +
                             values.offsets[values.size];
    }
    for (uint32_t item = 0; part->matrix && item < part->matrix->n_items; item++)
        collection->bytes += (uint64_t)part->matrix->support[item] * sizeof item + BYTES_PER_VALUE;
    if (before / BYTES_BETWEEN_CHECKS == collection->bytes / BYTES_BETWEEN_CHECKS) return;
    uint64_t room = gfp_available_memory();
    if (GROWTH_TO_COME * (double)collection->bytes > (double)room)
        gfp_fail(task, GFP_LIMIT,
                 "The sample of these rows needs more than the %s MB of memory that there is room "
                 "for: leave out some columns with {ignore}, first those with many values.",
                 gfp_format_count((int64_t)((collection->bytes + room) >> 20)).text);
}

/* Adds some rows of the block to the copies, and keeps those that are new. */
static void collect(gfp_task *task, gfp_collection *collection, const gfp_data *block,
                    uint32_t *rows, size_t n) {
    const gfp_data *first = collection->parts.size ? collection->parts.at[0] : block;
    gfp_place_columns(task, &first->column_names, first->matrix, block);
    gfp_metric metric = collection->pass.metric;
    const gfp_data *labels = metric.target.labels;
    bool is_whole = collection->pass.is_whole;
    gfp_data *part =
        is_whole && n == block->n_rows
            ? gfp_data_rederive(task, block, NULL, NULL)
            : gfp_subset(task, block, rows, n, gfp_needed_columns(task, block, &metric));
    if (labels) metric.target.labels = gfp_give(gfp_subset(task, labels, rows, n, NULL), part);
    /* Two items of one block may have the same name, and only their numbers tell them apart. */
    gfp_data keyed = *part;
    if (is_whole) keyed.names = (gfp_texts){0};
    const uint64_t *keys = gfp_give(gfp_row_keys(task, &keyed, &metric, true), part);
    if (!collection->seen) collection->seen = gfp_dictionary_new(task, collection);
    gfp_dictionary_reserve(task, collection->seen, n);
    size_t n_new = 0;
    for (uint32_t k = 0; k < n; k++, gfp_poll(task, 50)) {
        gfp_prefetch_key(collection->seen, keys[GFP_MIN(k + LOOK_AHEAD, n - 1)]);
        uint32_t code =
            gfp_intern(task, collection->seen, (gfp_span){(char *)(keys + k), sizeof *keys});
        int64_t weight = gfp_row_weight(block, rows[k]);
        if (code == collection->copies.size) {
            GFP_APPEND(task, collection, collection->copies, 0);
            rows[n_new++] = k;
        }
        collection->copies.at[code] += weight;
    }
    if (labels)
        collection->labels =
            gfp_give(gfp_subset(task, metric.target.labels, rows, n_new, NULL), collection);
    gfp_data *kept = n_new < n ? gfp_subset(task, part, rows, n_new, NULL) : part;
    if (kept != part) gfp_free(part);
    GFP_APPEND(task, collection, collection->parts, gfp_give(kept, collection));
    if (!is_whole) check_room(task, collection, kept);
}

typedef struct {
    const gfp_collection *collection;
    const gfp_data *block;
    const gfp_labels *labels;
    const uint64_t *keys;
    uint64_t *is_drawn;
} drawing;

static void draw_rows(gfp_task *task, size_t job, void *shared) {
    const drawing in = *(const drawing *)shared;
    size_t end = GFP_MIN((job + 1) * ROWS_PER_JOB, in.block->n_rows);
    for (size_t row = job * ROWS_PER_JOB; row < end; row++) {
        double chance = chance_of(in.collection, in.labels, row, in.keys[row]);
        uint64_t is_drawn = (gfp_draw_for(in.keys[row], GFP_COLLECTING_DRAW) <= chance) &&
                            (gfp_row_weight(in.block, row) != 0);
        in.is_drawn[row / 64] |= is_drawn << row % 64;
    }
    gfp_poll(task, 5 * ROWS_PER_JOB);
}

static void add(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    gfp_collection *collection = (gfp_collection *)pass;
    if (collection->percentile.name)
        gfp_count_values(task, collection->values, block, &collection->percentile,
                         &collection->bracket);
    uint64_t *keys = pass->keys ? pass->keys : gfp_row_keys(task, block, &pass->metric, false);
    const gfp_labels *labels = gfp_give(labels_if_any(task, &pass->metric, block), keys);
    drawing draws = {collection, block, labels, keys,
                     GFP_NEW(task, keys, uint64_t, gfp_words(block->n_rows))};
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(block->n_rows, ROWS_PER_JOB),
                                  .run = draw_rows,
                                  .shared = &draws});
    uint32_t *rows = GFP_PUSH(task, uint32_t, block->n_rows + 1);
    size_t n = 0;
    for (size_t word = 0; word < gfp_words(block->n_rows); word++) {
        for (uint64_t rest = draws.is_drawn[word]; rest; rest &= rest - 1)
            rows[n++] = (uint32_t)(64 * word + gfp_lowest_bit(rest));
    }
    gfp_free(keys);
    if (n || !collection->parts.size) collect(task, collection, block, rows, n);
}

static void pack_request(gfp_packer *packer, gfp_pass *pass) {
    gfp_collection *collection = (gfp_collection *)pass;
    GFP_PACK(packer, collection->rates);
    GFP_PACK(packer, collection->bracket);
    GFP_PACK_ARRAY(packer, collection->repeats, GFP_BUCKETS);
    gfp_pack_target(packer, &collection->percentile);
    if (packer->is_reading) collection->values = gfp_values_new(packer->task, pass);
}

static void pack_answer(gfp_packer *packer, gfp_pass *pass) {
    gfp_collection *collection = (gfp_collection *)pass;
    gfp_pack_answer(packer, collection->values);
    size_t n_parts = collection->parts.size;
    GFP_PACK(packer, n_parts);
    for (size_t k = 0, first = 0; k < n_parts; k++) {
        gfp_data weighted;
        const gfp_data *part = &weighted;
        if (!packer->is_reading) {
            weighted = *collection->parts.at[k];
            weighted.weights = collection->copies.at + first;
            first += weighted.n_rows;
        }
        gfp_pack_data(packer, &part);
        if (!packer->is_reading) continue;
        collect(packer->task, collection, part, gfp_identity(packer->task, part->n_rows),
                part->n_rows);
        gfp_free((void *)part);
    }
}

const gfp_pass_kind gfp_collecting = {
    "sampling", sizeof(gfp_collection), add, pack_request, pack_answer, NULL};
