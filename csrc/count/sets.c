#include "count/sets.h"

#include "count/blocks.h"
#include "count/strategy.h"
#include "rows/set_groups.h"
#include "rows/tree_building.h"
#include "util/parallel.h"

typedef struct {
    gfp_set_groups groups;
    gfp_rows rows;
    const gfp_ranking *ranking;
    int64_t total, min_count, *counts;
    gfp_strategy plan;
    gfp_block block;
} set_jobs;

static inline void hand_back(const set_jobs *jobs, size_t set, int64_t count) {
    jobs->counts[set] += count >= jobs->min_count ? count : 0;
}

static void count_group(gfp_task *task, size_t job, void *shared) {
    const set_jobs *jobs = shared;
    gfp_set_group group = jobs->groups.at[job];
    gfp_walker *walker = gfp_walker_of(task, &jobs->plan.guide, &jobs->block);
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *nodes = GFP_PUSH(task, uint32_t, group.size);
    gfp_tree *tree = gfp_tree_of_group(task, &jobs->groups, group, nodes);
    tree->count[0] = jobs->total;
    if (tree->size > 1) gfp_walk(walker, tree, 1, tree->size, tree->count);
    for (size_t k = 0; k < group.size; k++) hand_back(jobs, group.sets[k], tree->count[nodes[k]]);
    gfp_advance(task, group.size);
    gfp_free(tree);
    gfp_arena_rewind(task, mark);
}

/* Sets may share prefixes or repeat, so one group is built to see how many nodes a set adds. */
static const uint32_t *guess_branch_sizes(gfp_task *task, const gfp_set_groups *groups) {
    gfp_set_group sample = groups->at[(groups->n_groups - 1) / 2];
    gfp_tree *tree = gfp_tree_of_group(task, groups, sample, GFP_PUSH(task, uint32_t, sample.size));
    double per_set = (double)tree->size / sample.size;
    gfp_free(tree);
    uint32_t *size = GFP_ZEROS(task, uint32_t, groups->n_ranks);
    for (uint32_t bucket = 0; bucket + 1 < groups->n_buckets; bucket++)
        size[groups->n_ranks - 1 - bucket / groups->per_branch] += groups->bucket_size[bucket];
    for (uint32_t rank = 0; rank < groups->n_ranks; rank++)
        if (size[rank]) size[rank] = 1 + (uint32_t)GFP_MIN(size[rank] * per_set, 1e9);
    return size;
}

/* Walks each group's tree while it is in cache, and makes no whole tree. Returns false, with
 * nothing counted, if the rows need more than one block. */
static bool count_group_by_group(gfp_task *task, set_jobs *jobs) {
    gfp_set_groups *groups = &jobs->groups;
    gfp_groups_divide(task, groups, false);
    jobs->plan = gfp_strategy_for(task, jobs->rows, jobs->ranking, guess_branch_sizes(task, groups),
                                  jobs->min_count);
    if (jobs->plan.n_blocks > 1) return false;
    gfp_phase(task, "counting",
              (int64_t)groups->sets->size - groups->bucket_size[groups->n_buckets]);
    jobs->block = gfp_strategy_block(task, &jobs->plan, 0);
    gfp_parallel(task, (gfp_loop){.n_jobs = groups->n_groups,
                                  .run = count_group,
                                  .shared = jobs,
                                  .depth = groups->longest});
    return true;
}

static void count_whole_tree(gfp_task *task, set_jobs *jobs) {
    size_t n = jobs->groups.sets->size;
    uint32_t *nodes = GFP_PUSH(task, uint32_t, n);
    gfp_tree *tree = gfp_tree_of_groups(task, &jobs->groups, nodes);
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
    set_jobs jobs = {gfp_group_sets(task, sets, rank_of, ranking->size),
                     rows,
                     ranking,
                     gfp_rows_weight(rows),
                     min_count,
                     .counts = counts};
    bool suits_groups = rows.matrix->n_rows <= GFP_MAX_BLOCK_ROWS &&
                        gfp_groups_are_even(&jobs.groups, (size_t)gfp_workers(task));
    if (!suits_groups || !count_group_by_group(task, &jobs)) count_whole_tree(task, &jobs);
    gfp_arena_rewind(task, mark);
}
