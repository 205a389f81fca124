#include "count/sets.h"

#include <math.h>

#include "count/blocks.h"
#include "count/forest.h"
#include "util/parallel.h"

typedef struct {
    gfp_forest forest;
    gfp_plan plan;
    gfp_block block;
    int64_t total, min_count, *counts;
} set_jobs;

static inline void hand_back(const set_jobs *jobs, size_t set, int64_t count) {
    jobs->counts[set] += count >= jobs->min_count ? count : 0;
}

static void count_grove(gfp_task *task, size_t job, void *shared) {
    const set_jobs *jobs = shared;
    gfp_grove grove = jobs->forest.groves[job];
    gfp_walker *walker = gfp_walker_of(task, &jobs->plan.guide, &jobs->block);
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *nodes = GFP_PUSH(task, uint32_t, grove.size);
    gfp_tree *tree = gfp_plant_grove(task, &jobs->forest, grove, nodes);
    tree->count[0] = jobs->total;
    if (tree->size > 1) gfp_walk(walker, tree, 1, tree->size, tree->count);
    for (size_t k = 0; k < grove.size; k++) hand_back(jobs, grove.sets[k], tree->count[nodes[k]]);
    gfp_advance(task, grove.size);
    gfp_free(tree);
    gfp_arena_rewind(task, mark);
}

/* With one block, each grove's tree is walked while it is in cache, and no whole tree is made. */
static void count_grove_by_grove(gfp_task *task, set_jobs *jobs) {
    gfp_forest *forest = &jobs->forest;
    gfp_forest_divide(task, forest, false);
    gfp_phase(task, "counting",
              (int64_t)forest->sets->size - forest->bucket_size[forest->n_buckets]);
    jobs->block = gfp_plan_block(task, &jobs->plan, 0);
    gfp_parallel(task, (gfp_loop){.n_jobs = forest->n_groves,
                                  .run = count_grove,
                                  .shared = jobs,
                                  .depth = forest->longest});
}

static void count_whole_tree(gfp_task *task, set_jobs *jobs) {
    size_t n = jobs->forest.sets->size;
    uint32_t *nodes = GFP_PUSH(task, uint32_t, n);
    gfp_tree *tree = gfp_plant_forest(task, &jobs->forest, nodes);
    tree->count[0] = jobs->total;
    if (tree->size > 1) gfp_count_blocks(task, &jobs->plan, tree, tree->count);
    for (size_t set = 0; set < n; set++)
        if (nodes[set] != GFP_NONE) hand_back(jobs, set, tree->count[nodes[set]]);
    gfp_free(tree);
}

/* A set adds from one node to as many as it has items. The guess is their geometric mean. */
static const uint32_t *guess_branch_sizes(gfp_task *task, const gfp_forest *forest) {
    const gfp_lists *sets = forest->sets;
    double per_set =
        sqrt(fmax((double)(sets->offsets[sets->size] - sets->offsets[0]) / (double)sets->size, 1));
    uint32_t *size = GFP_ZEROS(task, uint32_t, forest->n_ranks);
    for (uint32_t bucket = 0; bucket + 1 < forest->n_buckets; bucket++)
        size[forest->n_ranks - 1 - bucket / forest->per_branch] += forest->bucket_size[bucket];
    for (uint32_t rank = 0; rank < forest->n_ranks; rank++)
        size[rank] = (uint32_t)(size[rank] * per_set);
    return size;
}

void gfp_count_sets(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                    const gfp_lists *sets, const uint32_t *rank_of, int64_t min_count,
                    int64_t *counts) {
    if (sets->size == 0 || rows.matrix->n_rows == 0) return;
    gfp_mark mark = gfp_arena_mark(task);
    set_jobs jobs = {gfp_forest_of(task, sets, rank_of, ranking->size),
                     .total = gfp_rows_weight(rows), .min_count = min_count, .counts = counts};
    jobs.plan =
        gfp_plan_for(task, rows, ranking, guess_branch_sizes(task, &jobs.forest), min_count);
    if (ranking->size && jobs.plan.n_blocks == 1 &&
        gfp_forest_is_even(&jobs.forest, (size_t)gfp_workers(task)))
        count_grove_by_grove(task, &jobs);
    else
        count_whole_tree(task, &jobs);
    gfp_arena_rewind(task, mark);
}
