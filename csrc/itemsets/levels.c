#include "itemsets/levels.h"

#include "count/sets.h"
#include "fpgrowth/frequent.h"
#include "itemsets/index.h"
#include "rows/forms.h"
#include "rows/tree_building.h"

/* A level under construction: a block that owns its arrays. */
typedef struct {
    gfp_level level;
    GFP_VECTOR(uint32_t) items, subsets;
} level_builder;

static level_builder *begin_level(gfp_task *task, uint32_t length) {
    level_builder *next = GFP_NEW(task, task, level_builder, 1);
    next->level.length = length;
    return next;
}

static void end_level(gfp_task *task, level_builder *next) {
    gfp_level *level = &next->level;
    size_t size = next->items.size / level->length;
    uint64_t *offsets = GFP_RAW(task, next, uint64_t, size + 1);
    for (size_t k = 0; k <= size; k++) offsets[k] = k * level->length;
    level->sets = (gfp_lists){size, offsets, next->items.at};
    level->subsets = next->subsets.at;
    level->counts = GFP_NEW(task, next, int64_t, size);
    level->keep = memset(GFP_RAW(task, next, bool, size), true, size);
}

static level_builder *single_items(gfp_task *task, const gfp_ranking *ranking) {
    level_builder *next = begin_level(task, 1);
    for (uint32_t rank = ranking->size; rank-- > 0;) {
        GFP_APPEND(task, next, next->items, rank);
        GFP_APPEND(task, next, next->subsets, 0);
    }
    end_level(task, next);
    for (uint32_t k = 0; k < ranking->size; k++)
        next->level.counts[k] = ranking->count[next->items.at[k]];
    return next;
}

/* Every pair of kept items is a candidate, so no tree need guide the walk: it is FP-growth to
 * depth 2. */
static level_builder *pairs(gfp_task *task, gfp_search search, const gfp_level *singles) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_ranking all = search.ranking;
    uint32_t last = all.size - 1, size = 0;
    int64_t *counts = GFP_ZEROS(task, int64_t, search.rows.matrix->n_items);
    for (uint32_t rank = 0; rank < all.size; rank++)
        counts[all.item[rank]] = singles->keep[last - rank] ? all.count[rank] : 0;
    search.ranking = gfp_rank_items(task, counts, search.rows.matrix->n_items, 1);
    search.max_len = 2;
    gfp_tree *tree = gfp_mine_tree(task, &search, gfp_search_limit(task));
    level_builder *next = begin_level(task, 2);
    for (uint32_t node = 1; node < tree->size; node++) {
        if (tree->parent[node] == 0) continue;
        uint32_t pair[] = {all.rank[search.ranking.item[tree->item[tree->parent[node]]]],
                           all.rank[search.ranking.item[tree->item[node]]]};
        uint32_t subsets[] = {last - pair[1], last - pair[0]};
        GFP_EXTEND(task, next, next->items, pair, 2);
        GFP_EXTEND(task, next, next->subsets, subsets, 2);
        tree->count[size++] = tree->count[node];
        gfp_poll(task, 20);
    }
    end_level(task, next);
    memcpy(next->level.counts, tree->count, size * sizeof(int64_t));
    gfp_free(tree);
    gfp_arena_rewind(task, mark);
    return next;
}

/* Joins sets a and b, which differ in their last item, if all the subsets were kept. */
static void join(gfp_task *task, level_builder *next, const gfp_level *level,
                 const gfp_index *index, uint32_t a, uint32_t b) {
    uint32_t n = level->length;
    GFP_RESERVE(task, next, next->items, n + 1);
    GFP_RESERVE(task, next, next->subsets, n + 1);
    uint32_t *items = next->items.at + next->items.size,
             *subsets = next->subsets.at + next->subsets.size;
    memcpy(items, gfp_list_at(&level->sets, a), n * sizeof *items);
    items[n] = gfp_list_at(&level->sets, b)[n - 1];
    for (uint32_t skip = 0; skip + 1 < n; skip++) {
        int64_t subset = gfp_index_find(index, items, n + 1, skip);
        if (subset < 0 || !level->keep[subset]) return;
        subsets[skip] = (uint32_t)subset;
    }
    subsets[n - 1] = b;
    subsets[n] = a;
    next->items.size += n + 1;
    next->subsets.size += n + 1;
    if (next->items.size > (size_t)gfp_search_limit(task) * (n + 1))
        gfp_fail_limit(task, gfp_search_limit(task));
}

static level_builder *candidates(gfp_task *task, const gfp_level *level) {
    uint32_t n = level->length, size = (uint32_t)level->sets.size;
    level_builder *next = begin_level(task, n + 1);
    gfp_index *index = gfp_index_sets(task, &level->sets);
    const uint32_t *prefix = level->subsets + n - 1;
    for (uint32_t a = 0; a < size; a++)
        for (uint32_t b = a + 1;
             level->keep[a] && b < size && prefix[(size_t)b * n] == prefix[(size_t)a * n]; b++) {
            if (level->keep[b]) join(task, next, level, index, a, b);
            gfp_poll(task, 40 * (size_t)n);
        }
    gfp_free(index);
    end_level(task, next);
    return next;
}

static void keep_frequent(gfp_task *task, const gfp_search *search, level_builder *next) {
    gfp_level *level = &next->level;
    size_t n = level->length, size = 0;
    gfp_count_sets(task, search->rows, &search->ranking, &level->sets, NULL, search->min_count,
                   level->counts);
    for (size_t set = 0; set < level->sets.size; set++) {
        if (level->counts[set] == 0) continue;
        memmove(next->items.at + size * n, next->items.at + set * n, n * sizeof(uint32_t));
        memmove(level->subsets + size * n, level->subsets + set * n, n * sizeof(uint32_t));
        level->counts[size++] = level->counts[set];
    }
    level->sets.size = size;
}

void gfp_search_by_levels(gfp_task *task, const gfp_search *search, gfp_level_filter filter,
                          void *user) {
    level_builder *current = single_items(task, &search->ranking);
    while (current->level.sets.size) {
        filter(task, user, &current->level);
        if (current->level.length == search->max_len) break;
        level_builder *next = current->level.length == 1 ? pairs(task, *search, &current->level)
                                                         : candidates(task, &current->level);
        gfp_free(current);
        current = next;
        if (next->level.length > 2) keep_frequent(task, search, next);
    }
    gfp_free(current);
}

typedef struct {
    gfp_list_builder *sets;
    GFP_VECTOR(int64_t) counts;
    int64_t limit;
} collected;

static void collect(gfp_task *task, void *user, gfp_level *level) {
    collected *all = user;
    if (all->counts.size + level->sets.size > (size_t)all->limit) gfp_fail_limit(task, all->limit);
    for (size_t set = 0; set < level->sets.size; set++)
        gfp_list_add(task, all->sets, gfp_list_at(&level->sets, set), level->length);
    GFP_EXTEND(task, all, all->counts, level->counts, level->sets.size);
}

/* A row that is frequent on its own shows at once what levels would take long to reach. */
static void refuse_long_rows(gfp_task *task, const gfp_search *search, int64_t limit) {
    if (search->min_count > 1 && !search->rows.matrix->weights) return;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_paths rows =
        gfp_rows_paths(task, search->rows, 0, search->rows.matrix->n_rows, &search->ranking);
    for (size_t k = 0; k < rows.size; k++)
        if (rows.at[k].weight >= search->min_count &&
            gfp_n_subsets(rows.at[k].length, search->max_len, limit + 1) > limit + 1)
            gfp_fail_limit(task, limit);
    gfp_arena_rewind(task, mark);
}

gfp_tree *gfp_mine_tree_by_levels(gfp_task *task, const gfp_search *search, int64_t limit) {
    refuse_long_rows(task, search, limit);
    collected *all = GFP_NEW(task, task, collected, 1);
    all->sets = gfp_list_builder_new(task, all);
    all->limit = limit;
    gfp_search_by_levels(task, search, collect, all);
    gfp_lists sets = gfp_lists_of(all->sets);
    uint32_t *nodes = GFP_RAW(task, all, uint32_t, sets.size);
    gfp_tree *tree = gfp_tree_from_sets(task, &sets, NULL, search->ranking.size, nodes);
    for (size_t set = 0; set < sets.size; set++) tree->count[nodes[set]] = all->counts.at[set];
    tree->count[0] = gfp_rows_weight(search->rows);
    gfp_free(all);
    return tree;
}
