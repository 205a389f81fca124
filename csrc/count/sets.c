#include "count/sets.h"

#include "count/blocks.h"
#include "count/forest.h"
#include "count/plan.h"
#include "util/parallel.h"

typedef struct {
    gfp_forest forest;
    gfp_rows rows;
    const gfp_ranking *ranking;
    int64_t total, min_count, *counts;
    gfp_plan plan;
    gfp_block block;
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

/* Sets may share prefixes or repeat, so one grove is planted to see how many nodes a set adds. */
static const uint32_t *guess_branch_sizes(gfp_task *task, const gfp_forest *forest) {
    gfp_grove sample = forest->groves[(forest->n_groves - 1) / 2];
    gfp_tree *tree = gfp_plant_grove(task, forest, sample, GFP_PUSH(task, uint32_t, sample.size));
    double per_set = (double)tree->size / sample.size;
    gfp_free(tree);
    uint32_t *size = GFP_ZEROS(task, uint32_t, forest->n_ranks);
    for (uint32_t bucket = 0; bucket + 1 < forest->n_buckets; bucket++)
        size[forest->n_ranks - 1 - bucket / forest->per_branch] += forest->bucket_size[bucket];
    for (uint32_t rank = 0; rank < forest->n_ranks; rank++)
        if (size[rank]) size[rank] = 1 + (uint32_t)GFP_MIN(size[rank] * per_set, 1e9);
    return size;
}

/* Walks each grove's tree while it is in cache, and makes no whole tree. Returns false, with
 * nothing counted, if the rows need more than one block. */
static bool count_grove_by_grove(gfp_task *task, set_jobs *jobs) {
    gfp_forest *forest = &jobs->forest;
    gfp_forest_divide(task, forest, false);
    jobs->plan = gfp_plan_for(task, jobs->rows, jobs->ranking, guess_branch_sizes(task, forest),
                              jobs->min_count);
    if (jobs->plan.n_blocks > 1) return false;
    gfp_phase(task, "counting",
              (int64_t)forest->sets->size - forest->bucket_size[forest->n_buckets]);
    jobs->block = gfp_plan_block(task, &jobs->plan, 0);
    gfp_parallel(task, (gfp_loop){.n_jobs = forest->n_groves,
                                  .run = count_grove,
                                  .shared = jobs,
                                  .depth = forest->longest});
    return true;
}

static void count_whole_tree(gfp_task *task, set_jobs *jobs) {
    size_t n = jobs->forest.sets->size;
    uint32_t *nodes = GFP_PUSH(task, uint32_t, n);
    gfp_tree *tree = gfp_plant_forest(task, &jobs->forest, nodes);
    gfp_count_tree(task, jobs->rows, jobs->ranking, tree, jobs->min_count, tree->count);
    for (size_t set = 0; set < n; set++)
        if (nodes[set] != GFP_NONE) hand_back(jobs, set, tree->count[nodes[set]]);
    gfp_free(tree);
}

void gfp_count_sets(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                    const gfp_lists *sets, const uint32_t *rank_of, int64_t min_count,
                    int64_t *counts) {
    if (sets->size == 0 || rows.matrix->n_rows == 0) return;
    gfp_mark mark = gfp_arena_mark(task);
    set_jobs jobs = {gfp_forest_of(task, sets, rank_of, ranking->size),
                     rows,
                     ranking,
                     gfp_rows_weight(rows),
                     min_count,
                     .counts = counts};
    bool suits_groves = rows.matrix->n_rows <= GFP_MAX_BLOCK_ROWS &&
                        gfp_forest_is_even(&jobs.forest, (size_t)gfp_workers(task));
    if (!suits_groves || !count_grove_by_grove(task, &jobs)) count_whole_tree(task, &jobs);
    gfp_arena_rewind(task, mark);
}
