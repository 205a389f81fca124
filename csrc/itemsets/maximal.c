/* Items come rarest first, so a superset that the search below an itemset cannot reach has been
 * found before it. Each find is checked against the stored sets that hold its items. Workers share
 * the sets of the branches that have ended; what they could not see is dealt with afterwards. */
#include "itemsets/maximal.h"

#include "count/sets.h"
#include "util/parallel.h"

/* With few items, neighbouring branches overlap so much that a second worker only repeats the
 * first. */
#ifdef GFP_CHECKED
#define MIN_SHARED_RANKS 2
#else
#define MIN_SHARED_RANKS 128
#endif
#define CHUNK_WORDS 16384

typedef struct stored {
    struct stored *next; /* of the same branch */
    int64_t count;
    uint64_t signature; /* a bit per item, which is exact if there are 64 ranks or fewer */
    uint32_t length;
    bool was_unseen;  /* by a branch that it may have a subset in */
    uint32_t items[]; /* ascending, if there are more than 64 ranks */
} stored;

typedef struct {
    uint64_t signature;
    const stored *set;
    uint32_t absent; /* an item that it was last found to lack */
} candidate;

/* Per rank. */
typedef struct {
    GFP_VECTOR(stored *) containing; /* the sets of rarer branches that hold it */
    size_t n_seen;                   /* when its own branch began */
    stored *first;
} branch;

typedef struct {
    uint32_t n_ranks;
    atomic_flag lock; /* guards every branch's `containing` */
    branch *branches;
    atomic_llong n_sets;
} store;

typedef struct {
    size_t first_candidate; /* the stored sets that hold the path start here */
    size_t n_items, n_sets; /* as they were before this level */
    uint32_t item;
    uint64_t signature, serial;
    /* The tail's size, and how much of it is still to come. `covered` says that a stored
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
    store *all;
    GFP_VECTOR(stored *) found; /* in this branch */
    GFP_VECTOR(level) path;
    GFP_VECTOR(uint32_t) items; /* of the path, with perfect extensions */
    GFP_VECTOR(candidate) candidates;
    twin *twins; /* per rank */
    uint64_t n_entered, *room;
    size_t n_free;
} worker;

static uint64_t bit_of(uint32_t item) {
    return (uint64_t)1 << item % 64;
}

/* `sorted` is not empty. */
static bool is_among(uint32_t item, const uint32_t *sorted, uint32_t size) {
    for (; size > 1; size -= size / 2) sorted += sorted[size / 2] <= item ? size / 2 : 0;
    return *sorted == item;
}

/* The first of the items that a stored set lacks, or GFP_NONE. */
static uint32_t first_absent(const stored *set, const uint32_t *items, size_t n) {
    for (size_t k = 0; k < n; k++)
        if (!is_among(items[k], set->items, set->length)) return items[k];
    return GFP_NONE;
}

/* A long tail fills the signature. The item that failed last time then mostly fails again. */
static bool holds_tail(const store *all, candidate *each, uint64_t signature,
                       const gfp_find *find) {
    if (signature & ~each->signature) return false;
    if (all->n_ranks <= 64 || find->n_tail == 0) return true;
    if (each->set->length <= find->n_tail || is_among(each->absent, find->tail, find->n_tail))
        return false;
    return (each->absent = first_absent(each->set, find->tail, find->n_tail)) == GFP_NONE;
}

static void add_candidate(gfp_task *task, worker *own, const stored *set) {
    GFP_APPEND(task, own, own->candidates, (candidate){set->signature, set, GFP_NONE});
}

/* ---- What workers share --------------------------------------------------------------------- */

/* An itemset with the count of a stored superset has nothing new below it. */
static bool skip_first_item(gfp_task *task, worker *own, uint32_t item, int64_t count) {
    branch *mine = own->all->branches + item;
    own->candidates.size = own->found.size = 0;
    gfp_lock(task, &own->all->lock);
    GFP_EXTEND(task, own, own->found, mine->containing.at, mine->containing.size);
    mine->n_seen = mine->containing.size;
    gfp_unlock(&own->all->lock);
    size_t n = own->found.size;
    own->found.size = 0;
    for (size_t k = 0; k < n; k++) {
        if (k + 24 < n) __builtin_prefetch(own->found.at[k + 24]);
        if (own->found.at[k]->count == count) return true;
        add_candidate(task, own, own->found.at[k]);
    }
    return false;
}

static void share_branch(gfp_task *task, worker *own, uint32_t item) {
    store *all = own->all;
    gfp_lock(task, &all->lock);
    for (size_t k = own->found.size; k-- > 0;) {
        stored *set = own->found.at[k];
        set->next = all->branches[item].first, all->branches[item].first = set;
        for (uint32_t at = 0; at < set->length; at++)
            if (set->items[at] != item)
                GFP_APPEND(task, all->branches, all->branches[set->items[at]].containing, set);
    }
    gfp_unlock(&all->lock);
    /* Each worker may have found its own subset of a result. */
    int64_t n_new = (int64_t)own->found.size;
    if (atomic_fetch_add(&all->n_sets, n_new) + n_new >
        (int64_t)GFP_MAX(task->run->threads, 1) * task->run->max_results)
        gfp_fail_limit(task, task->run->max_results);
}

/* ---- The search ----------------------------------------------------------------------------- */

static uint64_t parent_serial(const worker *own) {
    return own->path.size ? own->path.at[own->path.size - 1].serial : 0;
}

static bool skip(gfp_task *task, void *state, uint32_t item, int64_t count) {
    worker *own = state;
    level *parent = own->path.size ? own->path.at + own->path.size - 1 : NULL;
    if (parent && (parent->n_left--, parent->exhausted)) return true;
    if (own->twins[item].count == count && own->twins[item].parent == parent_serial(own))
        return true;
    return !parent && skip_first_item(task, own, item, count);
}

static void keep(gfp_task *task, worker *own, int64_t count, uint64_t signature) {
    gfp_check_limit(task, own->found.size + 1);
    size_t length = own->items.size, words = (sizeof(stored) + length * sizeof(uint32_t) + 7) / 8;
    if (words > own->n_free)
        own->room = GFP_RAW(task, own, uint64_t, own->n_free = words + CHUNK_WORDS);
    stored *set = (stored *)own->room;
    own->room += words, own->n_free -= words;
    *set = (stored){NULL, count, signature, (uint32_t)length, false};
    memcpy(set->items, own->items.at, length * sizeof(uint32_t));
    if (own->all->n_ranks > 64) gfp_sort_items(task, set->items, length);
    GFP_APPEND(task, own, own->found, set);
    add_candidate(task, own, set);
}

/* Lists the candidates of the level above that also hold its item. */
static void narrow_candidates(gfp_task *task, worker *own, level *here) {
    size_t end = here->first_candidate = own->candidates.size;
    for (size_t k = here[-1].first_candidate; k < end; k++) {
        if (!(own->candidates.at[k].signature & bit_of(here->item))) continue;
        candidate each = own->candidates.at[k];
        if (own->all->n_ranks <= 64 || is_among(here->item, each.set->items, each.set->length))
            GFP_APPEND(task, own, own->candidates, each);
    }
    gfp_poll(task, 2 * (end - here[-1].first_candidate));
}

static bool enter(gfp_task *task, void *state, const gfp_find *find) {
    worker *own = state;
    const level *parent = own->path.size ? own->path.at + own->path.size - 1 : NULL;
    uint64_t signature = bit_of(find->item) | (parent ? parent->signature : 0);
    for (uint32_t k = 0; k < find->n_perfect; k++) {
        signature |= bit_of(find->perfect[k]);
        own->twins[find->perfect[k]] = (twin){parent_serial(own), find->count};
    }
    bool keeps_all = parent && find->n_perfect + find->n_tail == parent->n_left;
    GFP_APPEND(task, own, own->path,
               (level){0, own->items.size, own->found.size, find->item, signature, ++own->n_entered,
                       find->n_tail, find->n_tail, keeps_all, find->n_tail == 0, false});
    GFP_APPEND(task, own, own->items, find->item);
    GFP_EXTEND(task, own, own->items, find->perfect, find->n_perfect);
    /* A stored set that holds the path holds its perfect extensions too. */
    level *here = own->path.at + own->path.size - 1;
    if (own->path.size > 1) narrow_candidates(task, own, here);
    uint64_t tail = 0;
    for (uint32_t k = 0; k < find->n_tail; k++) tail |= bit_of(find->tail[k]);
    for (size_t k = here->first_candidate; k < own->candidates.size; k++)
        if ((here->covered = holds_tail(own->all, own->candidates.at + k, tail, find)))
            return false;
    if (find->n_tail == 0) keep(task, own, find->count, signature);
    return true;
}

static void leave(gfp_task *task, void *state) {
    worker *own = state;
    level left = own->path.at[--own->path.size];
    own->items.size = left.n_items;
    if (own->path.size == 0) return share_branch(task, own, left.item);
    level *parent = own->path.at + own->path.size - 1;
    parent->exhausted = left.keeps_all && left.covered;
    parent->covered = parent->exhausted && parent->n_left + 1 == parent->n_tail;
    own->candidates.size = left.first_candidate;
    for (size_t k = left.n_sets; k < own->found.size; k++)
        add_candidate(task, own, own->found.at[k]);
}

static void *new_worker(gfp_task *task, void *shared) {
    worker *own = GFP_NEW(task, task, worker, 1);
    own->all = shared;
    own->twins = GFP_NEW(task, own, twin, own->all->n_ranks);
    return own;
}

/* ---- Afterwards ----------------------------------------------------------------------------- */

static void add_set(gfp_task *task, gfp_list_builder *lists, const stored *set) {
    gfp_list_add(task, lists, set->items, set->length);
    gfp_poll(task, 30);
}

/* Counts each branch's sets among those that it did not see, and gives the count 0 to any that
 * another holds. */
static void drop_covered(gfp_task *task, store *all) {
    gfp_list_builder *unseen = gfp_list_builder_new(task, all),
                     *doubtful = gfp_list_builder_new(task, all);
    GFP_VECTOR(stored *) sets = {0};
    for (const branch *each = all->branches; each < all->branches + all->n_ranks; each++) {
        if (!each->first || each->n_seen == each->containing.size) continue;
        for (size_t k = each->n_seen; k < each->containing.size; k++) {
            if (!each->containing.at[k]->was_unseen) add_set(task, unseen, each->containing.at[k]);
            each->containing.at[k]->was_unseen = true;
        }
        for (stored *set = each->first; set; set = set->next) {
            add_set(task, doubtful, set);
            GFP_APPEND(task, all, sets, set);
        }
    }
    if (sets.size == 0) return;
    gfp_lists rows = gfp_lists_of(unseen), targets = gfp_lists_of(doubtful);
    gfp_matrix *matrix =
        gfp_give(gfp_matrix_from_lists(task, &rows, NULL, all->n_ranks, NULL), all);
    gfp_ranking ranking = gfp_rank_items(task, matrix->support, matrix->n_items, 1);
    int64_t *n_supersets = GFP_NEW(task, all, int64_t, sets.size);
    gfp_count_sets(task, (gfp_rows){matrix, NULL}, &ranking, &targets, ranking.rank, 0,
                   n_supersets);
    for (size_t k = 0; k < sets.size; k++)
        if (n_supersets[k] > sets.at[k]->was_unseen) sets.at[k]->count = 0;
}

gfp_result *gfp_list_maximal(gfp_task *task, const gfp_search *search) {
    store *all = GFP_NEW(task, task, store, 1);
    all->n_ranks = search->ranking.size;
    all->branches = GFP_NEW(task, all, branch, all->n_ranks);
    atomic_flag_clear(&all->lock);
    gfp_grow_itemsets(task, search,
                      &(gfp_reporter){skip, enter, leave, new_worker, all,
                                      .has_one_worker = all->n_ranks < MIN_SHARED_RANKS});
    drop_covered(task, all);
    gfp_result *found = GFP_NEW(task, task, gfp_result, 1);
    size_t n = 0, volume = 0;
    for (uint32_t rank = 0; rank < all->n_ranks; rank++)
        volume += all->branches[rank].containing.size;
    uint64_t *offsets = GFP_NEW(task, found, uint64_t, (size_t)all->n_sets + 1);
    uint32_t *items = GFP_RAW(task, found, uint32_t, volume + (size_t)all->n_sets);
    int64_t *counts = GFP_RAW(task, found, int64_t, (size_t)all->n_sets);
    for (uint32_t rank = all->n_ranks; rank-- > 0;)
        for (const stored *set = all->branches[rank].first; set; set = set->next) {
            if (set->count == 0) continue;
            memcpy(items + offsets[n], set->items, set->length * sizeof *items);
            counts[n] = set->count, offsets[n + 1] = offsets[n] + set->length, n++;
            gfp_poll(task, 20);
        }
    found->sets = (gfp_lists){n, offsets, items}, found->count = counts;
    gfp_free(all);
    return found;
}
