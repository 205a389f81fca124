#include "itemsets/listing.h"

/* Workers add their finds to the shared total in steps of this many, to keep off its cache line. */
#define FINDS_PER_REPORT 1024

/* Items in the order of the search: those of the set above it, and then `n_added` more. */
typedef struct {
    int64_t count;
    uint32_t length, n_added;
} listed_set;

typedef struct {
    struct listing *all;
    GFP_VECTOR(listed_set) sets;
    GFP_VECTOR(uint32_t) added;
    GFP_VECTOR(uint32_t) lengths; /* of the sets on the path */
    size_t volume;
    struct branch *branch;
} worker;

typedef struct branch {
    const worker *found_by;
    size_t first_set, n_sets, first_added, volume;
} branch;

typedef struct listing {
    bool is_closed;
    int64_t limit, total;
    atomic_llong n_reported;
    branch *branches; /* per rank */
} listing;

static void *new_worker(gfp_task *task, void *shared) {
    worker *own = GFP_NEW(task, task, worker, 1);
    own->all = shared;
    GFP_APPEND(task, own, own->lengths, 0);
    return own;
}

static bool is_in_every_row(gfp_task *task, void *state, uint32_t item, int64_t count) {
    (void)task;
    (void)item;
    return count == ((const worker *)state)->all->total;
}

static bool enter(gfp_task *task, void *state, const gfp_find *find) {
    worker *own = state;
    if (own->lengths.size == 1) {
        own->branch = own->all->branches + find->item;
        *own->branch = (branch){own, own->sets.size, 0, own->added.size, 0};
    }
    uint32_t n_perfect = own->all->is_closed ? find->n_perfect : 0, n_added = 1 + n_perfect;
    uint32_t length = own->lengths.at[own->lengths.size - 1] + n_added;
    GFP_APPEND(task, own, own->lengths, length);
    GFP_APPEND(task, own, own->sets, (listed_set){find->count, length, n_added});
    GFP_APPEND(task, own, own->added, find->item);
    GFP_EXTEND(task, own, own->added, find->perfect, n_perfect);
    own->volume += length;
    if (own->sets.size % FINDS_PER_REPORT == 0 &&
        atomic_fetch_add(&own->all->n_reported, FINDS_PER_REPORT) >= own->all->limit)
        gfp_fail_limit(task, own->all->limit);
    return true;
}

static void leave(gfp_task *task, void *state) {
    worker *own = state;
    (void)task;
    if (--own->lengths.size > 1) return;
    own->branch->n_sets = own->sets.size - own->branch->first_set;
    own->branch->volume = own->volume;
    own->volume = 0;
}

static void spell_out(gfp_task *task, const branch *from, uint64_t *offsets, uint32_t *items,
                      int64_t *counts) {
    const uint32_t *added = from->found_by->added.at + from->first_added;
    for (size_t k = 0; k < from->n_sets; k++) {
        listed_set set = from->found_by->sets.at[from->first_set + k];
        uint32_t n_shared = set.length - set.n_added;
        if (n_shared) memcpy(items + offsets[k], items + offsets[k - 1], n_shared * sizeof *items);
        memcpy(items + offsets[k] + n_shared, added, set.n_added * sizeof *items);
        added += set.n_added;
        offsets[k + 1] = offsets[k] + set.length;
        counts[k] = set.count;
        gfp_poll(task, 20 + set.length);
    }
}

gfp_result *gfp_list_finds(gfp_task *task, const gfp_search *search, gfp_kind kind, int64_t limit) {
    uint32_t n_ranks = search->ranking.size;
    listing *all = GFP_NEW(task, task, listing, 1);
    all->is_closed = kind == GFP_CLOSED;
    all->limit = limit;
    all->total = gfp_rows_weight(search->rows);
    all->branches = GFP_NEW(task, all, branch, n_ranks);
    gfp_grow_itemsets(task, search,
                      &(gfp_reporter){all->is_closed ? NULL : is_in_every_row, enter, leave,
                                      new_worker, all, .only_closed = all->is_closed});
    size_t n_sets = 0, volume = 0;
    for (uint32_t rank = 0; rank < n_ranks; rank++) {
        n_sets += all->branches[rank].n_sets;
        volume += all->branches[rank].volume;
    }
    if (n_sets > (uint64_t)limit) gfp_fail_limit(task, limit);
    gfp_result *found = GFP_NEW(task, task, gfp_result, 1);
    uint64_t *offsets = GFP_NEW(task, found, uint64_t, n_sets + 1);
    uint32_t *items = GFP_RAW(task, found, uint32_t, volume);
    int64_t *counts = GFP_RAW(task, found, int64_t, n_sets);
    for (size_t rank = n_ranks, first = 0; rank-- > 0; first += all->branches[rank].n_sets)
        if (all->branches[rank].n_sets)
            spell_out(task, all->branches + rank, offsets + first, items, counts + first);
    found->sets = (gfp_lists){n_sets, offsets, items};
    found->count = counts;
    gfp_free(all);
    return found;
}
