#include "count/strategy.h"

#include <stdlib.h>

#include "rows/forms.h"

/* The columns of a block should fit in a core's own cache, yet be long enough for the kernels. */
#define CACHE_BYTES (384 * 1024)
#define MIN_COLUMN_ROWS 24576
#define MAX_COLUMN_ROWS 131072
/* Nanoseconds to sample the rows: 2,048 of them, at about 200 each. */
#define SAMPLE_COST 400e3
/* Merging must promise this much: a sample misses most near-duplicates, and one thread sorts. */
#define MERGE_MARGIN 3

typedef struct {
    double on_columns, on_tree; /* rough nanoseconds */
} estimate;

/* Follows the first level of the walk in each form, as if the rows were `kept` times as many. The
 * constants are nanoseconds, estimated from the steps taken. A count costs the kernel's own rate,
 * and half as much again for the intersections around it. A projection costs 10 per row and 1.5 per
 * item. Building the tree costs 20 per row and 10 per item, or 5 once rows are merged; building
 * columns costs 3 per bit set. The `engines` benchmark checks that these choose well. */
static estimate estimate_costs(const gfp_strategy *plan, const uint32_t *branch_size, double kept) {
    const gfp_matrix *matrix = plan->rows.matrix;
    const gfp_kernels *kernels = &plan->guide.kernels;
    double n_rows = (double)matrix->n_rows, words = n_rows / 64, length = 0,
           total = (double)matrix->total + 1;
    double per_word = matrix->weights ? 1.5 : 1.5 * kernels->count_per_word;
    estimate cost = {0, 0};
    for (uint32_t rank = 0; rank < plan->ranking->size; rank++)
        length += (double)matrix->support[plan->ranking->item[rank]] / total;
    for (uint32_t rank = 0; rank < plan->ranking->size; rank++) {
        if (!branch_size[rank]) continue;
        double share = (double)matrix->support[plan->ranking->item[rank]] / total;
        double n_nodes = branch_size[rank] - 1, n_items = GFP_MIN(n_nodes, rank);
        double compacted =
            n_items * words * (kernels->gather_per_word + 64 * share * kernels->gather_per_bit) +
            n_nodes * share * words * per_word;
        cost.on_columns += words * per_word + GFP_MIN(n_nodes * words * per_word, compacted);
        if (n_nodes > 0)
            cost.on_tree +=
                kept * share *
                    (n_rows * (10 + 1.5 * length) + n_nodes * words * (kept < 1 ? 2 : per_word)) +
                10 * n_items;
    }
    cost.on_tree += n_rows * (20 + length * (kept < 1 ? 5 : 10));
    if (!matrix->bits || matrix->weights)
        cost.on_columns += n_rows * length * 3 + words * plan->ranking->size;
    return cost;
}

static void choose_form(gfp_task *task, gfp_strategy *plan, const uint32_t *branch_size) {
    const gfp_matrix *matrix = plan->rows.matrix;
    size_t n_ranks = plan->ranking->size, most = CACHE_BYTES * 8 / n_ranks;
    most = GFP_MIN(GFP_MAX(most, MIN_COLUMN_ROWS), MAX_COLUMN_ROWS);
    plan->merge = plan->guide.engine == GFP_FPTREE;
    if (!plan->merge) {
        estimate cost = estimate_costs(plan, branch_size, 1);
        bool fits = matrix->bits || (double)GFP_MIN(most, matrix->n_rows) * (double)n_ranks / 8 <=
                                        GFP_MAX_COLUMN_BYTES;
        plan->as_columns = fits && cost.on_columns <= cost.on_tree;
        double best = plan->as_columns ? cost.on_columns : cost.on_tree;
        if (plan->guide.engine == GFP_AUTO && best > 20 * SAMPLE_COST) {
            double kept =
                gfp_rows_distinct(task, plan->rows, plan->ranking) / (double)matrix->n_rows;
            plan->merge =
                kept < 0.5 && MERGE_MARGIN * estimate_costs(plan, branch_size, kept).on_tree < best;
            plan->as_columns &= !plan->merge;
        }
    }
    if (!plan->as_columns) most = GFP_MAX_BLOCK_ROWS;
    size_t n_blocks = (matrix->n_rows + most - 1) / most;
    plan->block_rows = ((matrix->n_rows + n_blocks - 1) / n_blocks + 511) / 512 * 512;
}

#ifdef GFP_ABLATION
/* GFP_ABLATE lists the numbers of optimisations to switch off. Results stay the same. */
static unsigned ablated_optimisations(void) {
    unsigned ablated = 0;
    for (const char *digit = getenv("GFP_ABLATE"); digit && *digit; digit++)
        if (*digit >= '1' && *digit <= '6') ablated |= 1u << (*digit - '0');
    return ablated;
}
#endif

gfp_strategy gfp_strategy_for(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                              const uint32_t *branch_size, int64_t min_count) {
    gfp_strategy plan = {.guide = {.n_ranks = ranking->size,
                                   .engine = task->run->call->engine,
                                   .kernels = gfp_kernels_choose(task)},
                         .rows = rows,
                         .ranking = ranking};
#ifdef GFP_ABLATION
    plan.guide.ablated = ablated_optimisations();
#endif
    choose_form(task, &plan, branch_size);
    plan.n_blocks = (rows.matrix->n_rows + plan.block_rows - 1) / plan.block_rows;
    /* A count that is low in one block may still be high in the sum. */
    if (plan.n_blocks == 1) plan.guide.min_count = min_count;
    return plan;
}

gfp_block gfp_strategy_block(gfp_task *task, const gfp_strategy *plan, size_t block) {
    size_t first = block * plan->block_rows,
           end = GFP_MIN(first + plan->block_rows, plan->rows.matrix->n_rows);
    if (plan->as_columns)
        return (gfp_block){.columns =
                               gfp_rows_columns(task, plan->rows, first, end, plan->ranking)};
    uint32_t n_ranks = plan->ranking->size;
    gfp_paths paths = gfp_rows_paths(task, plan->rows, first, end, plan->ranking);
    return (gfp_block){.fptree = gfp_fptree_build(task, &paths, n_ranks,
                                                  gfp_slots_in_order(task, n_ranks), plan->merge)};
}
