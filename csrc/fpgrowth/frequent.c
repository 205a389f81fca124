/* The search keeps one record per find, which stands for an itemset with every choice of perfect
 * extensions. So the size of the result is known, and refused if need be, before any is written. */
#include "fpgrowth/frequent.h"

#include "util/parallel.h"

/* An itemset this long has more subsets than any limit allows. */
#define MAX_LENGTH 33
#define UNREPORTED_FINDS 4096
#define MAX_JOBS 256

typedef struct {
    uint32_t item, size; /* `size` records are in its subtree */
    uint32_t first_perfect, n_perfect;
    int64_t count;
} record;

typedef struct {
    struct collection *collection;
    GFP_VECTOR(record) records;
    GFP_VECTOR(uint32_t) perfect; /* descending per record */
    uint32_t depth, open[MAX_LENGTH + 1], n_perfect[MAX_LENGTH + 2];
    int64_t n_sets, n_reported, n_before_branch;
} worker_records;

typedef struct {
    const worker_records *found_by;
    uint32_t record, first_node;
    int64_t n_sets;
} branch;

typedef struct collection {
    uint32_t max_len, n_ranks;
    int64_t limit;
    atomic_llong n_sets;
    branch *branches; /* per rank */
    gfp_tree *tree;
    size_t n_jobs;
} collection;

static void *new_worker_records(gfp_task *task, void *shared) {
    worker_records *own = GFP_NEW(task, task, worker_records, 1);
    own->collection = shared;
    return own;
}

int64_t gfp_n_subsets(uint32_t n, uint32_t most, int64_t limit) {
    if (n <= most && n < 40) return (int64_t)1 << n;
    int64_t total = 1, ways = 1;
    for (uint32_t k = 1; k <= GFP_MIN(n, most) && total <= limit; k++)
        total += ways = ways * (n - k + 1) / k;
    return total;
}

static void report_size(gfp_task *task, worker_records *own) {
    int64_t n_new = own->n_sets - own->n_reported;
    int64_t n_sets = atomic_fetch_add(&own->collection->n_sets, n_new) + n_new;
    own->n_reported = own->n_sets;
    if (n_sets > own->collection->limit) gfp_fail_limit(task, own->collection->limit);
}

static bool enter(gfp_task *task, void *state, const gfp_find *find) {
    worker_records *own = state;
    const collection *all = own->collection;
    if (own->depth == MAX_LENGTH) gfp_fail_limit(task, all->limit);
    own->open[own->depth] = (uint32_t)own->records.size;
    own->n_perfect[own->depth + 1] = own->n_perfect[own->depth] + find->n_perfect;
    own->depth++;
    own->n_sets += gfp_n_subsets(own->n_perfect[own->depth], all->max_len - own->depth, all->limit);
    if (own->n_sets - own->n_reported > UNREPORTED_FINDS) report_size(task, own);
    GFP_APPEND(task, own, own->records,
               (record){find->item, 1, (uint32_t)own->perfect.size, find->n_perfect, find->count});
    for (uint32_t k = find->n_perfect; k-- > 0;)
        GFP_APPEND(task, own, own->perfect, find->perfect[k]);
    return true;
}

static void leave(gfp_task *task, void *state) {
    worker_records *own = state;
    uint32_t index = own->open[--own->depth];
    own->records.at[index].size = (uint32_t)own->records.size - index;
    if (own->depth > 0) return;
    own->collection->branches[own->records.at[index].item] =
        (branch){own, index, 0, own->n_sets - own->n_before_branch};
    own->n_before_branch = own->n_sets;
    report_size(task, own);
}

typedef struct {
    gfp_task *task;
    gfp_tree tree;
    const uint32_t *perfect;
    uint32_t next_node;
} writer;

/* What may still be added to a node: descending perfect extensions, and the records up to `end`. */
typedef struct {
    const uint32_t *perfect, *perfect_end;
    const record *child, *end;
    int64_t count;
} choices;

static choices choices_after(writer *out, const record *find, const uint32_t *a,
                             const uint32_t *a_end) {
    choices next = {a, a_end, find + 1, find + find->size, find->count};
    if (find->n_perfect == 0) return next;
    const uint32_t *b = out->perfect + find->first_perfect, *b_end = b + find->n_perfect;
    uint32_t *merged = GFP_PUSH(out->task, uint32_t, (size_t)(a_end - a) + find->n_perfect);
    next.perfect = merged;
    while (a < a_end || b < b_end) *merged++ = b == b_end || (a < a_end && *a > *b) ? *a++ : *b++;
    next.perfect_end = merged;
    return next;
}

static void write_children(writer *out, choices left, uint32_t parent, uint32_t room) {
    while (left.child < left.end || left.perfect < left.perfect_end) {
        uint32_t node = out->next_node++;
        out->tree.parent[node] = parent;
        if (left.child == left.end ||
            (left.perfect < left.perfect_end && *left.perfect > left.child->item)) {
            out->tree.item[node] = *left.perfect++;
            out->tree.count[node] = left.count;
            if (room > 1) write_children(out, left, node, room - 1);
        } else {
            gfp_mark mark = gfp_arena_mark(out->task);
            out->tree.item[node] = left.child->item;
            out->tree.count[node] = left.child->count;
            if (room > 1)
                write_children(out, choices_after(out, left.child, left.perfect, left.perfect_end),
                               node, room - 1);
            left.child += left.child->size;
            gfp_arena_rewind(out->task, mark);
        }
        out->tree.end[node] = out->next_node;
        gfp_poll(out->task, 10);
    }
}

static void write_branches(gfp_task *task, size_t job, void *shared) {
    const collection *all = shared;
    uint32_t end = gfp_first_rank(job + 1, all->n_jobs, all->n_ranks);
    for (uint32_t rank = gfp_first_rank(job, all->n_jobs, all->n_ranks); rank < end; rank++) {
        const branch *from = all->branches + rank;
        const record *first = from->found_by->records.at + from->record;
        writer out = {task, *all->tree, from->found_by->perfect.at, from->first_node};
        write_children(&out, (choices){NULL, NULL, first, first + first->size, 0}, 0, all->max_len);
    }
}

gfp_tree *gfp_mine_tree(gfp_task *task, const gfp_search *search, int64_t limit) {
    collection *all = GFP_NEW(task, task, collection, 1);
    all->max_len = search->max_len;
    all->n_ranks = search->ranking.size;
    all->limit = GFP_MIN(limit, INT32_MAX);
    all->branches = GFP_NEW(task, all, branch, all->n_ranks);
    gfp_grow_itemsets(
        task, search,
        &(gfp_reporter){NULL, enter, leave, new_worker_records, all, .max_depth = MAX_LENGTH});

    gfp_tree *tree = all->tree = gfp_tree_new(task, (size_t)all->n_sets + 1);
    tree->height = GFP_MIN(search->max_len, MAX_LENGTH);
    tree->count[0] = gfp_rows_weight(search->rows);
    for (uint32_t rank = all->n_ranks, node = 1; rank-- > 0;
         node += (uint32_t)all->branches[rank].n_sets)
        all->branches[rank].first_node = node;
    all->n_jobs = GFP_MIN(all->n_ranks, MAX_JOBS);
    gfp_parallel(task, (gfp_loop){.n_jobs = all->n_jobs, .run = write_branches, .shared = all});
    gfp_free(all);
    return tree;
}
