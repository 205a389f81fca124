#include "count/blocks.h"

#include "count/strategy.h"
#include "util/parallel.h"

#define JOBS_PER_WORKER 24
#define MIN_JOB_NODES 32

/* ---- One tree, in parts --------------------------------------------------------------------- */

typedef struct {
    const gfp_strategy *plan;
    const gfp_tree *tree;
    gfp_block block;
    const uint32_t *starts;
    int64_t *counts;
} tree_jobs;

static void walk_part(gfp_task *task, size_t job, void *shared) {
    const tree_jobs *jobs = shared;
    uint32_t first = jobs->starts[job], last = jobs->starts[job + 1];
    gfp_walk(gfp_walker_of(task, &jobs->plan->guide, &jobs->block), jobs->tree, first, last,
             jobs->counts);
    gfp_advance(task, last - first);
}

/* A job that starts inside a subtree projects its ancestors again, so cuts go as high as they can.
 */
static uint32_t cut_after(const gfp_tree *tree, uint32_t start, uint32_t size) {
    if (tree->size - start <= size) return tree->size;
    uint32_t cut = start + size;
    for (uint32_t node = tree->parent[cut]; node && tree->end[node] - start <= 3 * (uint64_t)size;
         node = tree->parent[node])
        cut = tree->end[node];
    return cut;
}

static void count_block(gfp_task *task, const gfp_strategy *plan, const gfp_tree *tree,
                        size_t block, int64_t *counts) {
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t workers = (uint32_t)gfp_workers(task), n_jobs = 0;
    uint32_t job_size = workers == 1
                            ? tree->size
                            : GFP_MAX(tree->size / (workers * JOBS_PER_WORKER), MIN_JOB_NODES);
    uint32_t *starts = GFP_PUSH(task, uint32_t, tree->size / job_size + 2);
    for (starts[0] = 1; starts[n_jobs] < tree->size; n_jobs++)
        starts[n_jobs + 1] = cut_after(tree, starts[n_jobs], job_size);
    tree_jobs jobs = {plan, tree, gfp_strategy_block(task, plan, block), starts, counts};
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = n_jobs, .run = walk_part, .shared = &jobs, .depth = tree->height});
    gfp_arena_rewind(task, mark);
}

/* ---- Blocks side by side -------------------------------------------------------------------- */

typedef struct {
    const gfp_strategy *plan;
    const gfp_tree *tree;
    int64_t **counts; /* per worker */
} block_jobs;

static void count_block_alone(gfp_task *task, size_t block, void *shared) {
    const block_jobs *jobs = shared;
    count_block(task, jobs->plan, jobs->tree, block, jobs->counts[task->worker]);
}

/* Each worker takes whole blocks, and has counts of its own. */
static void count_side_by_side(gfp_task *task, const gfp_strategy *plan, const gfp_tree *tree,
                               size_t n_blocks, int64_t *counts) {
    size_t workers = (size_t)gfp_workers(task);
    block_jobs jobs = {plan, tree, GFP_NEW(task, task, int64_t *, workers)};
    for (size_t k = 0; k < workers; k++)
        jobs.counts[k] = k ? GFP_NEW(task, jobs.counts, int64_t, tree->size) : counts;
    gfp_parallel(task, (gfp_loop){.n_jobs = n_blocks,
                                  .run = count_block_alone,
                                  .shared = &jobs,
                                  .depth = tree->height});
    for (size_t k = 1; k < workers; k++)
        for (size_t node = 0; node < tree->size; node++) counts[node] += jobs.counts[k][node];
    gfp_free(jobs.counts);
}

static void count_blocks(gfp_task *task, const gfp_strategy *plan, const gfp_tree *tree,
                         int64_t *counts) {
    size_t workers = (size_t)gfp_workers(task), n_blocks = plan->n_blocks, n_alone = n_blocks;
    gfp_phase(task, "counting", (int64_t)n_blocks * (tree->size - 1));
    if (n_blocks < 8 * workers) n_alone -= n_blocks % workers;
    if (workers > 1 && n_alone > 0) count_side_by_side(task, plan, tree, n_alone, counts);
    for (size_t block = workers > 1 ? n_alone : 0; block < n_blocks; block++)
        count_block(task, plan, tree, block, counts);
}

void gfp_count_tree(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking, const gfp_tree *tree,
                    int64_t min_count, int64_t *counts) {
    counts[0] += gfp_rows_weight(rows);
    if (tree->size == 1 || rows.matrix->n_rows == 0) return;
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *branch_size = GFP_ZEROS(task, uint32_t, ranking->size);
    for (uint32_t child = 1; child < tree->size; child = tree->end[child])
        branch_size[tree->item[child]] = tree->end[child] - child;
    gfp_strategy plan = gfp_strategy_for(task, rows, ranking, branch_size, min_count);
    count_blocks(task, &plan, tree, counts);
    gfp_arena_rewind(task, mark);
}
