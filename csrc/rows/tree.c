#include "rows/tree.h"

#include "util/parallel.h"
#include "util/sort.h"

#define PER_JOB 16384

void gfp_check_tree_size(gfp_task *task, size_t size) {
    if (size >= UINT32_MAX)
        gfp_fail(task, GFP_LIMIT,
                 "The itemsets hold more than 4 billion items in all: count them in parts.");
}

gfp_tree *gfp_tree_new(gfp_task *task, size_t size) {
    gfp_check_tree_size(task, size);
    gfp_tree *tree = GFP_NEW(task, task, gfp_tree, 1);
    tree->size = (uint32_t)size;
    tree->item = GFP_RAW(task, tree, uint32_t, size);
    tree->end = GFP_RAW(task, tree, uint32_t, size);
    tree->parent = GFP_RAW(task, tree, uint32_t, size);
    tree->count = GFP_NEW(task, tree, int64_t, size);
    tree->item[0] = tree->parent[0] = GFP_NONE;
    tree->end[0] = tree->size;
    return tree;
}

uint32_t *gfp_tree_lengths(gfp_task *task, const gfp_tree *tree) {
    uint32_t *lengths = GFP_PUSH(task, uint32_t, tree->size);
    lengths[0] = 0;
    for (uint32_t node = 1; node < tree->size; node++)
        lengths[node] = lengths[tree->parent[node]] + 1;
    return lengths;
}

typedef struct {
    const gfp_tree *tree;
    const uint32_t *lengths, *item_of;
    const uint64_t *place; /* one more than the offset of each node's set, or 0 */
    uint32_t *items;
} listing;

/* In preorder, each node changes only the last item of the path. */
static void list_sets(gfp_task *task, size_t job, void *shared) {
    const listing list = *(listing *)shared;
    const gfp_tree *tree = list.tree;
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *path = GFP_PUSH(task, uint32_t, (size_t)tree->height + 1);
    size_t first = GFP_MAX(job * PER_JOB, 1), end = GFP_MIN((job + 1) * PER_JOB, tree->size);
    for (size_t node = first; first < end && node; node = tree->parent[node])
        path[list.lengths[node] - 1] = list.item_of[tree->item[node]];
    for (size_t node = first; node < end; node++) {
        uint32_t length = list.lengths[node];
        path[length - 1] = list.item_of[tree->item[node]];
        gfp_poll(task, 20);
        if (node + 8 < end) __builtin_prefetch(list.items + list.place[node + 8], 1);
        if (list.place[node])
            memcpy(list.items + list.place[node] - 1, path, length * sizeof *path);
    }
    gfp_arena_rewind(task, mark);
}

gfp_lists gfp_tree_sets(gfp_task *task, void *owner, const gfp_tree *tree, const uint32_t *lengths,
                        const uint32_t *nodes, size_t n_nodes, const uint32_t *item_of) {
    uint64_t *offsets = GFP_RAW(task, owner, uint64_t, n_nodes + 1),
             *place = GFP_NEW(task, task, uint64_t, tree->size);
    offsets[0] = 0;
    for (size_t k = 0; k < n_nodes; k++) {
        place[nodes[k]] = offsets[k] + 1;
        offsets[k + 1] = offsets[k] + lengths[nodes[k]];
        gfp_poll(task, 10);
    }
    listing list = {tree, lengths, item_of, place,
                    GFP_RAW(task, owner, uint32_t, offsets[n_nodes] + 1)};
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = gfp_jobs_for(tree->size, PER_JOB), .run = list_sets, .shared = &list});
    gfp_free(place);
    return (gfp_lists){n_nodes, offsets, list.items};
}
