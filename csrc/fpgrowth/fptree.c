#include "fpgrowth/fptree.h"

#include "fpgrowth/packed_tree.h"
#include "util/parallel.h"

#ifdef GFP_CHECKED
#define MIN_PART_PATHS 64
#define CACHED_ITEMS 8
#else
#define MIN_PART_PATHS 16384
#define CACHED_ITEMS 512
#endif

/* Path order[k] adds the nodes beyond its first shared[k] items. Both are NULL without merging, and
 * the paths may then be added in parts, side by side. Each part has a header of its own. */
typedef struct {
    gfp_paths paths;
    const uint32_t *order, *shared, *slot;
    uint32_t n_items;
    size_t n_parts;
    gfp_header_entry *headers;
    gfp_path *nodes;
} layout;

static inline gfp_path path_at(const layout *plan, size_t k) {
    return plan->paths.at[plan->order ? plan->order[k] : k];
}

static inline size_t first_of(const layout *plan, size_t part) {
    return plan->paths.size * part / plan->n_parts;
}

static inline gfp_header_entry *header_of(const layout *plan, size_t part) {
    return plan->headers + part * ((size_t)plan->n_items + 1);
}

static void count_nodes(gfp_task *task, size_t part, void *shared) {
    const layout plan = *(layout *)shared;
    gfp_header_entry *header = header_of(&plan, part);
    for (size_t k = first_of(&plan, part), end = first_of(&plan, part + 1); k < end; k++) {
        gfp_path path = path_at(&plan, k);
        const uint32_t *items = plan.paths.items + path.start;
        for (uint32_t depth = plan.order ? plan.shared[k] : 0; depth < path.length; depth++) {
            gfp_header_entry *entry = header + plan.slot[items[depth]] - 1;
            entry->first_node++;
            entry->volume += depth;
        }
        gfp_poll(task, 2 * (size_t)path.length);
    }
}

/* Leaves in first_node the end of each part of each item's slice, which add_nodes counts down. The
 * first part's header then serves the whole tree. */
static uint32_t place_slices(const layout *plan) {
    uint32_t n_nodes = 0;
    for (uint32_t item = 0; item <= plan->n_items; item++) {
        plan->headers[item].first_node = n_nodes += plan->headers[item].first_node;
        for (size_t part = 1; part < plan->n_parts; part++) {
            gfp_header_entry *entry = header_of(plan, part) + item;
            entry->first_node = n_nodes += entry->first_node;
            plan->headers[item].volume += entry->volume;
        }
    }
    return n_nodes;
}

static inline void prefetch_nodes(const layout *plan, const gfp_header_entry *header,
                                  gfp_path path) {
    for (uint32_t depth = 0; depth < path.length; depth++)
        __builtin_prefetch(
            plan->nodes + header[plan->slot[plan->paths.items[path.start + depth]] - 1].first_node,
            1);
}

/* Goes backwards, so a node's count is complete when its first path is reached. joining[d] is the
 * weight of the later paths that branch off after d items. */
static void add_nodes(gfp_task *task, size_t part, void *shared) {
    const layout plan = *(layout *)shared;
    gfp_header_entry *header = header_of(&plan, part);
    int64_t *joining = GFP_ZEROS(task, int64_t, (size_t)plan.n_items + 1);
    bool misses_cache = !plan.order && plan.n_items > CACHED_ITEMS;
    for (size_t k = first_of(&plan, part + 1), first = first_of(&plan, part); k-- > first;) {
        if (misses_cache && k >= first + 4) prefetch_nodes(&plan, header, path_at(&plan, k - 4));
        gfp_path path = path_at(&plan, k);
        const uint32_t *items = plan.paths.items + path.start;
        uint32_t common = plan.order ? plan.shared[k] : 0;
        int64_t count = path.weight;
        for (uint32_t depth = path.length; depth > common; depth--) {
            count += joining[depth];
            joining[depth] = 0;
            plan.nodes[--header[plan.slot[items[depth - 1]] - 1].first_node] =
                (gfp_path){path.start, depth - 1, count};
        }
        if (common) joining[common] += count;
        gfp_poll(task, 4 * (size_t)path.length);
    }
}

static void for_each_part(gfp_task *task, layout *plan, void (*run)(gfp_task *, size_t, void *)) {
    if (plan->n_parts == 1)
        run(task, 0, plan);
    else
        gfp_parallel(task, (gfp_loop){.n_jobs = plan->n_parts, .run = run, .shared = plan});
}

gfp_fptree gfp_fptree_build(gfp_task *task, const gfp_paths *paths, uint32_t n_items,
                            const uint32_t *slot, bool merge) {
    if (paths->masks) return gfp_packed_tree(task, *paths, n_items, slot, merge);
    if (merge && n_items <= GFP_MASK_BITS)
        return gfp_packed_tree(task, gfp_pack(task, paths, slot), n_items, slot, true);
    layout plan = {.paths = *paths, .slot = slot, .n_items = n_items, .n_parts = 1};
    if (merge) {
        plan.order = gfp_sort_paths(task, paths->items, paths->at, paths->size, slot, n_items);
        plan.shared = gfp_shared_prefixes(task, paths->items, paths->at, plan.order, paths->size);
    } else if (paths->size >= 2 * MIN_PART_PATHS) {
        size_t most =
            GFP_MIN(paths->size / MIN_PART_PATHS, paths->volume / (4 * (size_t)n_items + 1) + 1);
        plan.n_parts = GFP_MIN((size_t)gfp_workers(task), most);
    }
    plan.headers = GFP_ZEROS(task, gfp_header_entry, plan.n_parts * ((size_t)n_items + 1));
    for_each_part(task, &plan, count_nodes);
    plan.nodes = GFP_PUSH(task, gfp_path, place_slices(&plan));
    for_each_part(task, &plan, add_nodes);
    return (gfp_fptree){plan.headers,
                        {paths->items, plan.nodes, .weighted = merge || paths->weighted,
                         .has_origins = paths->has_origins}};
}

/* Paths that hold a third of the items or more branch slowly enough to share prefixes. Fewer than
 * 32 paths are too few for that to repay a sort. */
bool gfp_merging_pays(const gfp_paths *paths, uint32_t n_items) {
    return paths->size >= 32 && 3 * paths->volume >= paths->size * n_items;
}
