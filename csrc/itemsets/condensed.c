/* Items come rarest first, so a superset that the search below an itemset cannot reach has been
 * found before it. Each find is checked against the stored sets that hold its items. */
#include "itemsets/condensed.h"

#include "itemsets/index.h"
#include "rows/tree_building.h"

/* A stored set, with a bit for each of its items. The bits are exact if there are 64 ranks or
 * fewer. */
typedef struct {
    uint64_t signature;
    uint32_t set;
    union {
        uint32_t next;   /* closed: in its bucket */
        uint32_t absent; /* maximal: an item that it was last found to lack */
    };
} entry;

typedef struct {
    size_t first_candidate; /* maximal: the stored sets that hold the path start here */
    size_t n_items, n_sets; /* as they were before this level */
    uint32_t item;
    uint64_t signature, serial;
    /* Maximal: the tail's size, and how much of it is still to come. `covered` says that a stored
     * set holds the path with the whole tail, and `exhausted` with what is still to come. */
    uint32_t n_tail, n_left;
    bool keeps_all, covered, exhausted;
} level;

/* Under the itemset `parent`, an earlier item with `count` rows had this one in all of them. */
typedef struct {
    uint64_t parent;
    int64_t count;
} twin;

typedef struct {
    bool maximal;
    uint32_t n_ranks;
    gfp_list_builder *sets;
    GFP_VECTOR(int64_t) counts;
    GFP_VECTOR(uint64_t) signatures;
    GFP_VECTOR(uint32_t) * holders; /* per rank: the sets that hold it */
    GFP_VECTOR(level) path;
    GFP_VECTOR(uint32_t) items; /* of the path, with perfect extensions */
    GFP_VECTOR(entry) candidates;
    GFP_VECTOR(uint32_t) heads; /* closed: the candidates by count */
    twin *twins;                /* per rank */
    uint64_t n_entered;
} store;

static uint64_t bit_of(uint32_t item) {
    return (uint64_t)1 << item % 64;
}

/* `sorted` is not empty. */
static bool is_among(uint32_t item, const uint32_t *sorted, uint32_t size) {
    for (; size > 1; size -= size / 2) sorted += sorted[size / 2] <= item ? size / 2 : 0;
    return *sorted == item;
}

/* The first of the items that a stored set lacks, or GFP_NONE. */
static uint32_t first_absent(store *all, uint32_t set, const uint32_t *items, size_t n) {
    gfp_lists sets = gfp_lists_of(all->sets);
    const uint32_t *held = gfp_list_at(&sets, set), length = gfp_list_length(&sets, set);
    for (size_t k = 0; k < n; k++)
        if (!is_among(items[k], held, length)) return items[k];
    return GFP_NONE;
}

/* Whether a stored set holds the items, whose bits are `signature`. */
static bool holds(store *all, entry stored, uint64_t signature, const uint32_t *items, size_t n) {
    if (signature & ~stored.signature) return false;
    return all->n_ranks <= 64 || first_absent(all, stored.set, items, n) == GFP_NONE;
}

/* A long tail fills the signature. The item that failed last time then mostly fails again. */
static bool holds_tail(store *all, entry *stored, uint64_t signature, const gfp_find *find) {
    if (signature & ~stored->signature) return false;
    if (all->n_ranks <= 64 || find->n_tail == 0) return true;
    if (is_among(stored->absent, find->tail, find->n_tail)) return false;
    return (stored->absent = first_absent(all, stored->set, find->tail, find->n_tail)) == GFP_NONE;
}

static uint32_t *head_of(store *all, int64_t count) {
    return all->heads.at + (gfp_mix((uint64_t)count) & (all->heads.size - 1));
}

static void link_candidate(store *all, uint32_t index) {
    uint32_t *head = head_of(all, all->counts.at[all->candidates.at[index].set]);
    all->candidates.at[index].next = *head;
    *head = index;
}

static void link_all_candidates(gfp_task *task, store *all) {
    size_t size = (size_t)2 << gfp_bit_width(all->candidates.size);
    all->heads.size = 0;
    GFP_RESERVE(task, all, all->heads, size);
    memset(all->heads.at, 0xFF, (all->heads.size = size) * sizeof(uint32_t));
    for (uint32_t k = 0; k < all->candidates.size; k++) link_candidate(all, k);
}

static void add_candidate(gfp_task *task, store *all, uint32_t set) {
    GFP_APPEND(task, all, all->candidates, (entry){all->signatures.at[set], set, {GFP_NONE}});
}

/* An itemset with the count of a stored superset has nothing new below it. */
static bool skip_first_item(gfp_task *task, store *all, uint32_t item, int64_t count) {
    all->candidates.size = 0;
    for (size_t k = 0; k < all->holders[item].size; k++) {
        if (all->counts.at[all->holders[item].at[k]] == count) return true;
        add_candidate(task, all, all->holders[item].at[k]);
    }
    if (!all->maximal) link_all_candidates(task, all);
    return false;
}

static uint64_t parent_serial(const store *all) {
    return all->path.size ? all->path.at[all->path.size - 1].serial : 0;
}

static bool skip(gfp_task *task, void *state, uint32_t item, int64_t count) {
    store *all = state;
    level *parent = all->path.size ? all->path.at + all->path.size - 1 : NULL;
    if (parent && (parent->n_left--, parent->exhausted)) return true;
    if (all->twins[item].count == count && all->twins[item].parent == parent_serial(all))
        return true;
    if (all->path.size == 0) return skip_first_item(task, all, item, count);
    if (all->maximal) return false;
    uint64_t signature = all->path.at[all->path.size - 1].signature | bit_of(item);
    GFP_RESERVE(task, all, all->items, 1);
    all->items.at[all->items.size] = item;
    for (uint32_t k = *head_of(all, count); k != GFP_NONE; k = all->candidates.at[k].next) {
        entry stored = all->candidates.at[k];
        task->work += 4;
        if (!(signature & ~stored.signature) && all->counts.at[stored.set] == count &&
            holds(all, stored, signature, all->items.at, all->items.size + 1))
            return true;
    }
    return false;
}

static void keep(gfp_task *task, store *all, int64_t count, uint64_t signature) {
    uint32_t set = (uint32_t)all->counts.size;
    gfp_check_limit(task, (size_t)set + 1);
    gfp_list_add(task, all->sets, all->items.at, all->items.size);
    if (all->n_ranks > 64)
        gfp_sort_items(task, all->sets->items.at + all->sets->offsets.at[set], all->items.size);
    GFP_APPEND(task, all, all->counts, count);
    GFP_APPEND(task, all, all->signatures, signature);
    for (size_t k = 1; k < all->items.size; k++)
        GFP_APPEND(task, all, all->holders[all->items.at[k]], set);
    add_candidate(task, all, set);
    if (all->maximal) return;
    if (all->candidates.size > all->heads.size)
        link_all_candidates(task, all);
    else
        link_candidate(all, (uint32_t)all->candidates.size - 1);
}

/* Lists the candidates of the level above that also hold its item. */
static void narrow_candidates(gfp_task *task, store *all, level *here) {
    size_t end = all->candidates.size;
    here->first_candidate = end;
    for (size_t k = here[-1].first_candidate; k < end; k++) {
        entry stored = all->candidates.at[k];
        if (holds(all, stored, bit_of(here->item), &here->item, 1))
            GFP_APPEND(task, all, all->candidates, stored);
    }
    gfp_poll(task, 2 * (end - here[-1].first_candidate));
}

static bool enter(gfp_task *task, void *state, const gfp_find *find) {
    store *all = state;
    uint64_t signature =
        bit_of(find->item) | (all->path.size ? all->path.at[all->path.size - 1].signature : 0);
    for (uint32_t k = 0; k < find->n_perfect; k++) {
        signature |= bit_of(find->perfect[k]);
        all->twins[find->perfect[k]] = (twin){parent_serial(all), find->count};
    }
    bool keeps_all =
        all->path.size && find->n_perfect + find->n_tail == all->path.at[all->path.size - 1].n_left;
    GFP_APPEND(task, all, all->path,
               (level){0, all->items.size, all->counts.size, find->item, signature,
                       ++all->n_entered, find->n_tail, find->n_tail, keeps_all, find->n_tail == 0,
                       false});
    GFP_APPEND(task, all, all->items, find->item);
    GFP_EXTEND(task, all, all->items, find->perfect, find->n_perfect);
    if (all->maximal) {
        /* A stored set is closed, so one that holds the path holds its perfect extensions too. */
        level *here = all->path.at + all->path.size - 1;
        if (all->path.size > 1) narrow_candidates(task, all, here);
        uint64_t tail = 0;
        for (uint32_t k = 0; k < find->n_tail; k++) tail |= bit_of(find->tail[k]);
        for (size_t k = here->first_candidate; k < all->candidates.size; k++)
            if ((here->covered = holds_tail(all, all->candidates.at + k, tail, find))) return false;
    }
    if (!all->maximal || find->n_tail == 0) keep(task, all, find->count, signature);
    return true;
}

static void leave(gfp_task *task, void *state) {
    store *all = state;
    level left = all->path.at[--all->path.size];
    all->items.size = left.n_items;
    if (!all->maximal || all->path.size == 0) return;
    level *parent = all->path.at + all->path.size - 1;
    parent->exhausted = left.keeps_all && left.covered;
    parent->covered = parent->exhausted && parent->n_left + 1 == parent->n_tail;
    all->candidates.size = left.first_candidate;
    for (size_t set = left.n_sets; set < all->counts.size; set++)
        add_candidate(task, all, (uint32_t)set);
}

gfp_tree *gfp_mine_condensed(gfp_task *task, const gfp_search *search, gfp_kind kind) {
    store *all = GFP_NEW(task, task, store, 1);
    all->maximal = kind == GFP_MAXIMAL;
    all->n_ranks = search->ranking.size;
    all->sets = gfp_list_builder_new(task, all);
    all->holders = gfp_alloc(task, all, all->n_ranks, sizeof *all->holders, true);
    all->twins = GFP_NEW(task, all, twin, all->n_ranks);
    gfp_grow_itemsets(task, search, &(gfp_reporter){skip, enter, leave, NULL, all, 0});

    gfp_lists sets = gfp_lists_of(all->sets);
    uint32_t *nodes = GFP_RAW(task, all, uint32_t, sets.size);
    gfp_tree *tree = gfp_tree_from_sets(task, &sets, NULL, all->n_ranks, nodes);
    for (size_t set = 0; set < sets.size; set++) tree->count[nodes[set]] = all->counts.at[set];
    gfp_free(all);
    return tree;
}

void gfp_condense(gfp_task *task, gfp_tree *tree, uint32_t n_ranks, uint32_t max_len,
                  gfp_kind kind) {
    gfp_mark mark = gfp_arena_mark(task);
    void *scratch = gfp_alloc(task, task, 0, 0, false);
    const uint32_t *lengths = gfp_tree_lengths(task, tree);
    gfp_lists sets = gfp_tree_sets(task, scratch, tree, lengths, gfp_identity(task, tree->size),
                                   tree->size, gfp_identity(task, n_ranks));
    const gfp_index *index = gfp_give(gfp_index_sets(task, &sets), scratch);
    tree->target = GFP_RAW(task, tree, bool, tree->size);
    for (uint32_t node = 0; node < tree->size; node++)
        tree->target[node] = lengths[node] <= max_len;
    for (uint32_t node = 1; node < tree->size; node++) {
        for (uint32_t skipped = 0; skipped < lengths[node]; skipped++) {
            int64_t subset =
                gfp_index_find(index, gfp_list_at(&sets, node), lengths[node], skipped);
            if (kind == GFP_MAXIMAL || tree->count[subset] == tree->count[node])
                tree->target[subset] = false;
        }
        gfp_poll(task, 80 * (size_t)lengths[node]);
    }
    gfp_free(scratch);
    gfp_arena_rewind(task, mark);
}
