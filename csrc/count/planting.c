/* Builds a target tree from a list of sets: gfp_tree_from_sets.
 *
 * Sets are first spelled so that sorting them gives the tree's order: as one word with a bit per
 * rank if the ranks fit, or else as a path of ranks counted from the rarest item. Those of a few
 * first items make a grove. Groves are sorted and planted apart, in cache, and then joined. */
#include "count/tree.h"

#include "fpgrowth/paths.h"
#include "util/bits.h"
#include "util/parallel.h"

#define PER_JOB 8192
#ifdef GFP_CHECKED
#define PER_GROVE 16
#else
#define PER_GROVE 4096
#endif

typedef struct {
    uint32_t *sets, size;
    gfp_tree *tree;
    uint32_t shift; /* from its own nodes to those of the whole */
} grove;

typedef struct {
    const gfp_lists *sets;
    const uint32_t *rank_of, *slot;
    uint32_t n_ranks;
    /* Per set. `first` is its rarest item, counted from the rarest of all; n_ranks if it has none.
     */
    uint32_t *nodes, *first;
    uint64_t *words;
    gfp_path *paths;
    uint32_t *items;
    grove *groves;
    size_t n_groves;
    gfp_tree *whole;
} forest;

static void spell_words(gfp_task *task, size_t job, void *shared) {
    const forest all = *(forest *)shared;
    for (size_t set = job * PER_JOB; set < GFP_MIN((job + 1) * PER_JOB, all.sets->size); set++) {
        const uint32_t *items = gfp_list_at(all.sets, set), length = gfp_list_length(all.sets, set);
        uint64_t word = 0;
        uint32_t any = 0;
        for (uint32_t k = 0; k < length; k++) {
            uint32_t rank = all.rank_of ? all.rank_of[items[k]] : items[k];
            any |= rank;
            word |= (uint64_t)1 << rank % 64;
        }
        all.nodes[set] = any == GFP_NONE ? GFP_NONE : 0;
        all.first[set] = all.n_ranks - (any == GFP_NONE ? 0 : gfp_bit_width(word));
        all.words[set] = word;
        gfp_poll(task, 10 + 2 * (size_t)length);
    }
}

static void spell_paths(gfp_task *task, size_t job, void *shared) {
    const forest all = *(forest *)shared;
    if (!task->local) task->local = GFP_NEW(task, task, uint32_t, all.n_ranks);
    uint32_t *last_set = task->local;
    for (size_t set = job * PER_JOB; set < GFP_MIN((job + 1) * PER_JOB, all.sets->size); set++) {
        const uint32_t *items = gfp_list_at(all.sets, set),
                       n_items = gfp_list_length(all.sets, set);
        uint32_t start = (uint32_t)(all.sets->offsets[set] - all.sets->offsets[0]), length = 0;
        all.nodes[set] = 0;
        for (uint32_t k = 0; k < n_items; k++) {
            uint32_t rank = all.rank_of ? all.rank_of[items[k]] : items[k];
            if (rank == GFP_NONE) {
                all.nodes[set] = GFP_NONE;
                length = 0;
                break;
            }
            all.items[start + length] = all.n_ranks - 1 - rank;
            length += last_set[rank] != set + 1;
            last_set[rank] = (uint32_t)set + 1;
        }
        gfp_sort_items(task, all.items + start, length);
        all.paths[set] = (gfp_path){start, length, 1};
        all.first[set] = length ? all.items[start] : all.n_ranks;
        gfp_poll(task, 10 * (size_t)n_items);
    }
}

static void divide(gfp_task *task, forest *all) {
    size_t n = all->sets->size, placed = 0;
    uint32_t *grove_of = GFP_ZEROS(task, uint32_t, (size_t)all->n_ranks + 1);
    uint32_t *grouped = GFP_PUSH(task, uint32_t, n);
    for (size_t set = 0; set < n; set++) grove_of[all->first[set]]++;
    all->groves = GFP_ZEROS(task, grove, n / PER_GROVE + 1);
    for (size_t item = 0, full = 0; item < all->n_ranks; item++) {
        if (placed >= full) {
            all->groves[all->n_groves++].sets = grouped + placed;
            full = placed + PER_GROVE;
        }
        placed += grove_of[item];
        grove_of[item] = (uint32_t)all->n_groves - 1;
    }
    for (uint32_t set = 0; set < n; set++) {
        if (all->first[set] == all->n_ranks) continue;
        grove *own = all->groves + grove_of[all->first[set]];
        own->sets[own->size++] = set;
    }
    gfp_poll(task, 5 * n);
}

static gfp_tree *tree_with_targets(gfp_task *task, size_t size) {
    gfp_tree *tree = gfp_tree_new(task, size);
    tree->target = GFP_NEW(task, tree, bool, size);
    return tree;
}

/* Nodes are planted in preorder. Their ends are set when they are joined. */
static inline uint32_t plant(const gfp_tree *tree, uint32_t node, uint32_t parent, uint32_t rank) {
    tree->item[node] = rank;
    tree->parent[node] = parent;
    return node;
}

static void plant_words(gfp_task *task, const forest *all, grove *part) {
    size_t n = part->size, size = 1;
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    for (size_t k = 0; k < n; k++) keys[k] = ~all->words[part->sets[k]];
    gfp_sort_keys(task, keys, part->sets, n);
    for (size_t k = 0; k < n; k++)
        size += gfp_popcount(gfp_unshared(~keys[k], k ? ~keys[k - 1] : 0));
    part->tree = tree_with_targets(task, size);
    part->tree->height = all->n_ranks;
    const gfp_tree tree = *part->tree;
    uint32_t node_of_rank[64], next = 1;
    for (size_t k = 0; k < n; k++) {
        uint64_t rest = gfp_unshared(~keys[k], k ? ~keys[k - 1] : 0), shared = ~keys[k] ^ rest;
        uint32_t node = shared ? node_of_rank[gfp_lowest_bit(shared)] : 0;
        while (rest) {
            uint32_t rank = gfp_bit_width(rest) - 1;
            node = node_of_rank[rank] = plant(&tree, next++, node, rank);
            rest ^= (uint64_t)1 << rank;
        }
        tree.target[all->nodes[part->sets[k]] = node] = true;
        gfp_poll(task, 20);
    }
}

/* Copies the grove's paths side by side, and returns their items. */
static const uint32_t *gather_paths(gfp_task *task, const forest *all, const grove *part,
                                    gfp_path *paths, size_t *volume) {
    for (size_t k = 0; k < part->size; k++)
        *volume += (paths[k] = all->paths[part->sets[k]]).length;
    uint32_t *items = GFP_PUSH(task, uint32_t, *volume), start = 0;
    for (size_t k = 0; k < part->size; k++) {
        if (k + 16 < part->size) __builtin_prefetch(all->items + paths[k + 16].start);
        memcpy(items + start, all->items + paths[k].start, paths[k].length * sizeof *items);
        paths[k].start = start;
        start += paths[k].length;
        gfp_poll(task, 20);
    }
    return items;
}

static void plant_paths(gfp_task *task, const forest *all, grove *part) {
    size_t n = part->size, size = 1;
    gfp_path *paths = GFP_PUSH(task, gfp_path, n);
    const uint32_t *items = gather_paths(task, all, part, paths, &size);
    const uint32_t *order = gfp_sort_paths(task, items, paths, n, all->slot, all->n_ranks);
    const uint32_t *common = gfp_shared_prefixes(task, items, paths, order, n);
    for (size_t k = 0; k < n; k++) size -= common[k];
    gfp_tree *tree = part->tree = tree_with_targets(task, size);
    uint32_t *node_at = GFP_PUSH(task, uint32_t, GFP_MIN(all->n_ranks, size) + 1), next = 1;
    node_at[0] = 0;
    for (size_t k = 0; k < n; k++) {
        gfp_path path = paths[order[k]];
        for (uint32_t depth = common[k]; depth < path.length; depth++)
            node_at[depth + 1] =
                plant(tree, next++, node_at[depth], all->n_ranks - 1 - items[path.start + depth]);
        tree->target[all->nodes[part->sets[order[k]]] = node_at[path.length]] = true;
        tree->height = GFP_MAX(tree->height, path.length);
        gfp_poll(task, 40);
    }
}

static void plant_grove(gfp_task *task, size_t job, void *shared) {
    const forest *all = shared;
    gfp_mark mark = gfp_arena_mark(task);
    (all->words ? plant_words : plant_paths)(task, all, all->groves + job);
    gfp_arena_rewind(task, mark);
}

static void join_grove(gfp_task *task, size_t job, void *shared) {
    const forest *all = shared;
    const grove part = all->groves[job];
    const gfp_tree from = *part.tree, to = *all->whole;
    for (uint32_t node = 1; node < from.size; node++) {
        to.parent[part.shift + node] = from.parent[node] ? part.shift + from.parent[node] : 0;
        to.end[part.shift + node] = part.shift + node + 1;
    }
    memcpy(to.item + part.shift + 1, from.item + 1, (from.size - 1) * sizeof *to.item);
    memcpy(to.target + part.shift + 1, from.target + 1, (from.size - 1) * sizeof *to.target);
    uint32_t *end = to.end + part.shift;
    for (uint32_t node = from.size; --node;)
        if (from.parent[node]) end[from.parent[node]] = GFP_MAX(end[from.parent[node]], end[node]);
    for (size_t k = 0; k < part.size; k++) all->nodes[part.sets[k]] += part.shift;
    gfp_poll(task, 5 * (size_t)from.size);
}

static gfp_tree *join_groves(gfp_task *task, forest *all) {
    size_t size = 1;
    uint32_t height = 0;
    for (grove *part = all->groves; part < all->groves + all->n_groves; part++) {
        part->shift = (uint32_t)size - 1;
        size += part->tree->size - 1;
        height = GFP_MAX(height, part->tree->height);
    }
    all->whole = tree_with_targets(task, size);
    all->whole->height = height;
    for (size_t set = 0; set < all->sets->size; set++)
        all->whole->target[0] |= all->nodes[set] == 0;
    gfp_parallel(task, (gfp_loop){.n_jobs = all->n_groves, .run = join_grove, .shared = all});
    return all->whole;
}

gfp_tree *gfp_tree_from_sets(gfp_task *task, const gfp_lists *sets, const uint32_t *rank_of,
                             uint32_t n_ranks, uint32_t *nodes) {
    size_t n = sets->size, volume = n ? sets->offsets[n] - sets->offsets[0] : 0;
    gfp_check_tree_size(task, GFP_MAX(volume, n) + 1);
    gfp_mark mark = gfp_arena_mark(task);
    forest *all = GFP_NEW(task, task, forest, 1);
    *all = (forest){sets,    rank_of, gfp_slots_in_order(task, n_ranks),
                    n_ranks, nodes,   .first = GFP_PUSH(task, uint32_t, n)};
    if (n_ranks <= 64) {
        all->words = GFP_PUSH(task, uint64_t, n);
    } else {
        all->paths = GFP_PUSH(task, gfp_path, n);
        all->items = GFP_PUSH(task, uint32_t, volume);
    }
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(n, PER_JOB),
                                  .run = all->words ? spell_words : spell_paths,
                                  .shared = all});
    divide(task, all);
    gfp_parallel(
        task, (gfp_loop){.n_jobs = all->n_groves, .run = plant_grove, .shared = all, .heir = all});
    gfp_tree *tree = join_groves(task, all);
    gfp_free(all);
    gfp_arena_rewind(task, mark);
    return tree;
}
