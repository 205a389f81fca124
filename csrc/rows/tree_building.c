
#include "rows/tree_building.h"

#include "util/bits.h"
#include "util/parallel.h"

static gfp_tree *tree_with_targets(gfp_task *task, size_t size, uint32_t height) {
    gfp_tree *tree = gfp_tree_new(task, size);
    tree->target = GFP_NEW(task, tree, bool, size);
    tree->height = height;
    return tree;
}

/* Each node starts as the child of the one before it, which most are. */
static gfp_tree *chain_of(gfp_task *task, size_t size, uint32_t height) {
    gfp_tree *tree = tree_with_targets(task, size, height);
    uint32_t *end = tree->end, *parent = tree->parent;
    for (size_t node = 1; node < size; node++)
        parent[node] = (uint32_t)node - 1, end[node] = (uint32_t)node + 1;
    return tree;
}

static void set_ends(const gfp_tree *tree) {
    uint32_t *end = tree->end, *parent = tree->parent;
    for (uint32_t node = tree->size; --node;)
        end[parent[node]] = GFP_MAX(end[parent[node]], end[node]);
}

static gfp_tree *tree_of_words(gfp_task *task, const gfp_set_groups *all, gfp_set_group group,
                               uint32_t *nodes) {
    size_t n = group.size;
    uint64_t *keys = GFP_PUSH(task, uint64_t, n), *added = GFP_PUSH(task, uint64_t, n);
    uint32_t *first = GFP_PUSH(task, uint32_t, n + 1), node_of_rank[64];
    for (size_t k = 0; k < n; k++) keys[k] = ~all->words[group.sets[k]];
    gfp_sort_keys(task, keys, group.sets, n);
    first[0] = 1;
    for (size_t k = 0; k < n; k++) added[k] = gfp_unshared(~keys[k], k ? ~keys[k - 1] : 0);
    for (size_t k = 0; k < n; k++) first[k + 1] = first[k] + gfp_popcount(added[k]);
    gfp_tree *built = chain_of(task, first[n], all->longest), tree = *built;
    for (size_t k = 0; k < n; k++) {
        uint64_t word = ~keys[k], rest = added[k], shared = word ^ rest;
        if (rest) tree.parent[first[k]] = shared ? node_of_rank[gfp_lowest_bit(shared)] : 0;
        for (uint32_t node = first[k + 1]; rest; rest &= rest - 1) {
            uint32_t rank = gfp_lowest_bit(rest);
            tree.item[node_of_rank[rank] = --node] = rank;
        }
        tree.target[nodes[k] = word ? node_of_rank[gfp_lowest_bit(word)] : 0] = true;
        gfp_poll(task, 20);
    }
    return built;
}

/* Copies the group's paths side by side, and returns their items. */
static const uint32_t *gather_paths(gfp_task *task, const gfp_set_groups *all, gfp_set_group group,
                                    gfp_path *paths, size_t *volume) {
    for (size_t k = 0; k < group.size; k++)
        *volume += (paths[k] = all->paths[group.sets[k]]).length;
    uint32_t *items = GFP_PUSH(task, uint32_t, *volume), start = 0;
    for (size_t k = 0; k < group.size; k++) {
        if (k + 16 < group.size) __builtin_prefetch(all->items + paths[k + 16].start);
        memcpy(items + start, all->items + paths[k].start, paths[k].length * sizeof *items);
        paths[k].start = start;
        start += paths[k].length;
        gfp_poll(task, 20);
    }
    return items;
}

static gfp_tree *tree_of_paths(gfp_task *task, const gfp_set_groups *all, gfp_set_group group,
                               uint32_t *nodes) {
    size_t n = group.size, size = 1;
    gfp_path *paths = GFP_PUSH(task, gfp_path, n);
    const uint32_t *items = gather_paths(task, all, group, paths, &size);
    const uint32_t *order = gfp_sort_paths(task, items, paths, n, all->slot, all->n_ranks);
    const uint32_t *common = gfp_shared_prefixes(task, items, paths, order, n);
    for (size_t k = 0; k < n; k++) size -= common[k];
    gfp_tree *built = chain_of(task, size, all->longest), tree = *built;
    uint32_t *node_at = GFP_PUSH(task, uint32_t, (size_t)all->longest + 1), next = 1;
    node_at[0] = 0;
    for (size_t k = 0, last_rank = all->n_ranks - 1; k < n; k++) {
        gfp_path path = paths[order[k]];
        if (common[k] < path.length) tree.parent[next] = node_at[common[k]];
        for (uint32_t depth = common[k]; depth < path.length; depth++)
            tree.item[node_at[depth + 1] = next++] =
                (uint32_t)last_rank - items[path.start + depth];
        tree.target[nodes[order[k]] = node_at[path.length]] = true;
        gfp_poll(task, 40);
    }
    return built;
}

gfp_tree *gfp_tree_of_group(gfp_task *task, const gfp_set_groups *groups, gfp_set_group group,
                            uint32_t *nodes) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_tree *tree = (groups->words ? tree_of_words : tree_of_paths)(task, groups, group, nodes);
    set_ends(tree);
    gfp_arena_rewind(task, mark);
    return tree;
}

/* ---- Joining -------------------------------------------------------------------------------- */

typedef struct {
    gfp_tree *tree;
    uint32_t *nodes;
    uint32_t shift; /* from its own nodes to those of the whole */
} part;

typedef struct {
    const gfp_set_groups *groups;
    gfp_tree *whole;
    uint32_t *nodes;
    part parts[];
} joining;

static void build_part(gfp_task *task, size_t job, void *shared) {
    joining *all = shared;
    gfp_set_group group = all->groups->at[job];
    uint32_t *nodes = GFP_RAW(task, task, uint32_t, group.size);
    all->parts[job] = (part){gfp_tree_of_group(task, all->groups, group, nodes), nodes, 0};
}

static void join_part(gfp_task *task, size_t job, void *shared) {
    const joining *all = shared;
    const gfp_set_group group = all->groups->at[job];
    const part own = all->parts[job];
    const gfp_tree from = *own.tree, to = *all->whole;
    for (uint32_t node = 1; node < from.size; node++) {
        to.parent[own.shift + node] = from.parent[node] ? own.shift + from.parent[node] : 0;
        to.end[own.shift + node] = own.shift + from.end[node];
    }
    memcpy(to.item + own.shift + 1, from.item + 1, (from.size - 1) * sizeof *to.item);
    memcpy(to.target + own.shift + 1, from.target + 1, (from.size - 1) * sizeof *to.target);
    for (size_t k = 0; k < group.size; k++)
        all->nodes[group.sets[k]] = own.nodes[k] ? own.shift + own.nodes[k] : 0;
    gfp_poll(task, 5 * (size_t)from.size);
}

gfp_tree *gfp_tree_of_groups(gfp_task *task, gfp_set_groups *groups, uint32_t *nodes) {
    gfp_groups_divide(task, groups, true);
    size_t n_parts = groups->n_groups, size = 1;
    joining *all = gfp_alloc(task, task, 1, sizeof *all + n_parts * sizeof(part), true);
    all->groups = groups, all->nodes = nodes;
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = n_parts, .run = build_part, .shared = all, .heir = all});
    for (size_t k = 0; k < n_parts; k++) {
        all->parts[k].shift = (uint32_t)size - 1;
        size += all->parts[k].tree->size - 1;
    }
    gfp_tree *whole = all->whole = tree_with_targets(task, size, groups->longest);
    whole->target[0] = all->parts[n_parts - 1].tree->target[0];
    for (size_t set = 0; set < groups->sets->size; set++) nodes[set] = GFP_NONE;
    gfp_parallel(task, (gfp_loop){.n_jobs = n_parts, .run = join_part, .shared = all});
    gfp_free(all);
    return whole;
}

gfp_tree *gfp_tree_from_sets(gfp_task *task, const gfp_lists *sets, const uint32_t *rank_of,
                             uint32_t n_ranks, uint32_t *nodes) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_set_groups groups = gfp_group_sets(task, sets, rank_of, n_ranks);
    gfp_tree *tree = gfp_tree_of_groups(task, &groups, nodes);
    gfp_arena_rewind(task, mark);
    return tree;
}
