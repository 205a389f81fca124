/* A depth-first search over antecedents. The extensions of a set are sorted by falling count, and
 * each may be followed only by those before it. So every rule below the k-th has at most its rows
 * with the consequent, and at least the rows without it that hold all of the first k. The measure
 * of those two counts bounds the branch.
 *
 * With no rows without the consequent, that is the bound of Hämäläinen's Kingfisher and Webb's OPUS
 * Miner. The second count, which Bayardo's Dense-Miner also bounds, is what ends a branch on dense
 * data, where the first extensions are in nearly every row. */
#include "rules/top_search.h"

#include <math.h>

#include "rules/top_path.h"
#include "util/parallel.h"

typedef struct {
    uint32_t rank;
    bool is_last; /* no longer set that holds it qualifies */
    int64_t count[N_SIDES];
    const uint64_t *column[N_SIDES];
    double to_beat; /* the highest confidence among the subsets that were counted on the way */
    int64_t fewest_others; /* no rule below it matches fewer rows without the consequent */
} extension;

/* The set on the path. Where the rows are sparse, the empty set has no columns. */
typedef struct {
    int64_t count[N_SIDES];
    gfp_columns rows[N_SIDES];
    extension *tail;
    uint32_t n_tail;
} node;

/* ---- Bounds --------------------------------------------------------------------------------- */

static gfp_standing prospect(const gfp_searcher *s, int64_t both, int64_t others, uint32_t length) {
    gfp_counts counts = counts_of(s, both, others);
    return gfp_passes_filters(s, counts, s->laxest_bound, length)
               ? gfp_top_prospect(s->task, s->list, counts, length)
               : GFP_WORSE;
}

/* Raises the least count to what the list now asks of a rule that is never wrong. */
static void raise_least(gfp_searcher *s) {
    for (int64_t step = 1; step > 0 && s->least <= s->positive;) {
        int64_t tried = s->least + GFP_MIN(step - 1, s->positive - s->least);
        if (prospect(s, tried, 0, s->shortest) != GFP_WORSE) {
            step /= 2;
        } else {
            if (tried == INT64_MAX) return;
            s->least = tried + 1;
            step += GFP_MIN(step, INT64_MAX - step);
        }
    }
}

/* Whether a rule could enter the list that holds the path, which ends with the k-th extension, and
 * some of the extensions before that one. */
static bool is_promising(const gfp_searcher *s, const node *parent, uint32_t k) {
    const extension *last = parent->tail + k;
    uint32_t length = GFP_MAX(length_of(s) + (s->goal.kind != GFP_CLOSED), s->shortest),
             n_more = length - length_of(s);
    if (n_more > k || last->count[BOTH] < s->least ||
        (s->goal.options.optimal &&
         confidence_of(last->count[BOTH], last->fewest_others) <= last->to_beat))
        return false;
    gfp_standing standing = prospect(s, last->count[BOTH], last->fewest_others, length);
    if (standing != GFP_TIED) return standing == GFP_BETTER;
    /* Of sets that are equal in all else, that with the rarest items comes first. */
    gfp_mark mark = gfp_arena_mark(s->task);
    uint32_t *ranks = GFP_PUSH(s->task, uint32_t, k);
    for (uint32_t other = 0; other < k; other++) ranks[other] = parent->tail[other].rank;
    gfp_sort_items(s->task, ranks, k);
    gfp_top_rule first = gfp_path_rule(s, ranks + k - n_more, n_more);
    bool wins = gfp_top_wins_tie(s->list, &first);
    gfp_arena_rewind(s->task, mark);
    return wins;
}

/* Two bounds: the other rows that hold every extension so far, and those that are left if each
 * item that there is room for removes as many as the best. */
static void bound_others(const gfp_searcher *s, node *set) {
    uint64_t *rows[N_SIDES] = {NULL, NULL};
    int64_t left = set->rows[BOTH].all && set->rows[MATCHED].all ? others_of(set->count) : 0,
            most_removed = 0, room = s->longest - length_of(s) - 1;
    for (extension *each = set->tail; each < set->tail + set->n_tail; each++) {
        int64_t count[N_SIDES] = {0, 0}, others = others_of(each->count);
        for (int side = 0; left > 0 && side < N_SIDES; side++) {
            const gfp_columns *of = set->rows + side;
            const uint64_t *before = rows[side] ? rows[side] : of->all;
            if (!rows[side]) rows[side] = GFP_PUSH(s->task, uint64_t, of->words);
            s->kernels.intersect(rows[side], before, each->column[side], of->words);
            count[side] = gfp_columns_count(&s->kernels, of, rows[side], rows[side]);
            spend(s, 8 + of->words / 2);
        }
        each->fewest_others = left = others_of(count);
        if (most_removed <= others / room)
            each->fewest_others = GFP_MAX(left, others - room * most_removed);
        most_removed = GFP_MAX(most_removed, others_of(set->count) - others);
    }
}

/* ---- Branches ------------------------------------------------------------------------------- */

/* An optimal rule has no item that removes none of the rows without the consequent, and a
 * generator none that removes no row. Nor then has any longer set. */
static bool is_idle(const gfp_searcher *s, const int64_t with[N_SIDES],
                    const int64_t before[N_SIDES]) {
    return s->goal.options.optimal ? others_of(with) == others_of(before)
                                   : s->goal.kind == GFP_GENERATORS && with[BOTH] == before[BOTH];
}

/* Counts the tail among the rows of one side that hold the path, which ends with `last`. */
static void count_tail(const gfp_searcher *s, const node *parent, const extension *last, int side,
                       node *set) {
    gfp_task *task = s->task;
    gfp_columns rows = parent->rows[side];
    if (rows.all) {
        uint64_t *mask = GFP_PUSH(task, uint64_t, rows.words);
        s->kernels.intersect(mask, rows.all, last->column[side], rows.words);
        rows.all = mask;
    } else {
        uint32_t *ranks = GFP_PUSH(task, uint32_t, set->n_tail);
        for (uint32_t k = 0; k < set->n_tail; k++) ranks[k] = set->tail[k].rank;
        rows = gfp_vertical_columns(task, s->vertical[side], path_of(s, side),
                                    (gfp_ranks){ranks, set->n_tail});
        for (uint32_t k = 0; k < set->n_tail; k++) set->tail[k].column[side] = rows.at[k];
    }
    set->rows[side] = rows;
    uint32_t n_kept = 0;
    for (uint32_t k = 0; k < set->n_tail; k++) {
        extension each = set->tail[k];
        int64_t count = gfp_columns_count(&s->kernels, &rows, rows.all, each.column[side]);
        spend(s, 8 + rows.words / 4);
        if (count < s->least) continue;
        each.count[side] = count;
        set->tail[n_kept++] = each;
    }
    set->n_tail = n_kept;
}

/* The path, which ends with the parent's k-th extension. */
static node child_of(const gfp_searcher *s, const node *parent, uint32_t k) {
    const extension *last = parent->tail + k;
    node set = {{last->count[BOTH], last->count[MATCHED]}, .n_tail = k};
    set.tail = memcpy(GFP_PUSH(s->task, extension, k), parent->tail, k * sizeof *last);
    for (int side = 0; side < s->n_sides && set.n_tail; side++)
        count_tail(s, parent, last, side, &set);
    uint32_t n_kept = 0;
    const extension *alone = parent->tail;
    for (extension *each = set.tail; each < set.tail + set.n_tail; each++) {
        while (alone->rank != each->rank) alone++;
        if (s->n_sides == 1) each->count[MATCHED] = each->count[BOTH];
        each->to_beat = GFP_MAX(each->to_beat, last->to_beat);
        if (!is_idle(s, each->count, alone->count)) set.tail[n_kept++] = *each;
    }
    set.n_tail = n_kept;
    return set;
}

/* Offers each extension, and keeps those that may be part of a longer set. */
static void offer_tail(gfp_searcher *s, node *set) {
    for (extension *each = set->tail; each < set->tail + set->n_tail; each++) {
        double confidence = confidence_of(each->count[BOTH], others_of(each->count));
        s->path[s->depth++] = each->rank;
        each->is_last =
            each->count[BOTH] < s->least || is_idle(s, each->count, set->count) ||
            (s->goal.kind == GFP_GENERATORS && !gfp_path_is_generator(s, each->count[BOTH]));
        if (!each->is_last && (!s->goal.options.optimal || confidence > each->to_beat))
            gfp_offer_path(s, each->count);
        s->depth--;
        each->to_beat = GFP_MAX(each->to_beat, confidence);
        each->is_last |= s->goal.options.optimal && each->to_beat == 1;
        spend(s, 50);
    }
}

static void sort_tail(const gfp_searcher *s, node *set) {
    uint64_t *keys = GFP_PUSH(s->task, uint64_t, set->n_tail);
    uint32_t *order = GFP_PUSH(s->task, uint32_t, set->n_tail), n = 0;
    for (uint32_t k = 0; k < set->n_tail; k++)
        if (!set->tail[k].is_last && set->tail[k].count[BOTH] >= s->least)
            keys[n] = ~(uint64_t)set->tail[k].count[BOTH], order[n++] = k;
    gfp_sort_keys(s->task, keys, order, n);
    extension *sorted = GFP_PUSH(s->task, extension, n);
    for (uint32_t k = 0; k < n; k++) sorted[k] = set->tail[order[k]];
    set->tail = sorted, set->n_tail = n;
}

/* Cuts the columns down to the set's rows, if counting the pairs of its tail pays for that. */
static void compact(const gfp_searcher *s, node *set, int side) {
    gfp_columns *rows = set->rows + side;
    uint32_t n = set->n_tail;
    if (!rows->all || rows->scale || rows->words < 8 ||
        !gfp_compaction_pays(&s->kernels, n, rows->words, (size_t)set->count[side], n * (n / 2.0)))
        return;
    const uint64_t **columns = GFP_PUSH(s->task, const uint64_t *, n);
    for (uint32_t k = 0; k < n; k++) columns[k] = set->tail[k].column[side];
    spend(s, n * rows->words);
    *rows = gfp_columns_compact(s->task, &s->kernels, columns, n, rows->all, rows->words,
                                (size_t)set->count[side]);
    for (uint32_t k = 0; k < n; k++) set->tail[k].column[side] = rows->at[k];
}

/* The positions in the tail, with the best rules first, so that the threshold rises early. */
static const uint32_t *best_first(const gfp_searcher *s, const node *set) {
    uint64_t *keys = GFP_PUSH(s->task, uint64_t, set->n_tail);
    uint32_t *order = GFP_PUSH(s->task, uint32_t, set->n_tail);
    for (uint32_t k = 0; k < set->n_tail; k++) {
        const int64_t *count = set->tail[order[k] = set->n_tail - 1 - k].count;
        keys[k] =
            ~gfp_number_key(gfp_top_quality(s->list, counts_of(s, count[BOTH], others_of(count))));
    }
    gfp_sort_keys(s->task, keys, order, set->n_tail);
    return order;
}

/* Moves the items that are in all its rows to the path. If there is another such item, which is
 * not in the tail, then no set below is closed. */
static bool close_path(gfp_searcher *s, node *set) {
    uint32_t n_left = 0;
    for (uint32_t k = 0; k < set->n_tail; k++)
        if (set->tail[k].count[BOTH] == set->count[BOTH])
            s->path[s->depth++] = set->tail[k].rank;
        else
            set->tail[n_left++] = set->tail[k];
    set->n_tail = n_left;
    gfp_mark mark = gfp_arena_mark(s->task);
    uint32_t n_everywhere =
        gfp_vertical_item_counts(s->task, s->vertical[BOTH], path_of(s, BOTH), set->count[BOTH])
            .size;
    gfp_arena_rewind(s->task, mark);
    return n_everywhere == s->depth;
}

/* All that a helper needs to search some of a set's branches. */
typedef struct {
    gfp_fork fork;
    node set;
    const uint32_t *order, *path;
    int64_t positive, least;
} branching;

static void search_below(gfp_searcher *s, node *set);

static void search_branches(gfp_searcher *s, branching *from) {
    for (uint32_t k; !is_spent(s) && (k = gfp_take_branch(s->task, s->sharing, &from->fork,
                                                          s->last_fork)) != GFP_NONE;
         s->depth = from->fork.depth) {
        s->path[s->depth++] = from->set.tail[from->order[k]].rank;
        gfp_top_refresh(s->task, s->list);
        if (!is_promising(s, &from->set, from->order[k])) continue;
        gfp_mark mark = gfp_arena_mark(s->task);
        node child = child_of(s, &from->set, from->order[k]);
        search_below(s, &child);
        gfp_arena_rewind(s->task, mark);
    }
}

static uint32_t *new_path(const gfp_searcher *s) {
    return GFP_PUSH(s->task, uint32_t, (size_t)s->goal.search.ranking.size + 2) + 1;
}

/* Searches other workers' branches until `*n_awaited` is 0. Taking only those below the depth of
 * its own path keeps the stack short, and two workers from waiting for each other. */
static void help(const gfp_searcher *own, uint32_t least_depth, const atomic_uint *n_awaited) {
    gfp_mark mark = gfp_arena_mark(own->task);
    gfp_searcher *s = memcpy(GFP_PUSH(own->task, gfp_searcher, 1), own, sizeof *own);
    s->path = new_path(s);
    s->last_fork = NULL;
    for (gfp_fork *fork; (fork = gfp_join_fork(s->task, s->sharing, least_depth, n_awaited));) {
        branching *from = (branching *)fork;
        s->depth = fork->depth;
        memcpy(s->path - 1, from->path - 1, ((size_t)s->depth + 1) * sizeof *s->path);
        s->head = s->path[-1];
        s->positive = from->positive;
        s->least = from->least;
        search_branches(s, from);
        gfp_top_flush(s->task, s->list);
        fork->n_helpers--;
    }
    gfp_arena_rewind(own->task, mark);
}

static void search_below(gfp_searcher *s, node *set) {
    bool is_closed = s->goal.kind == GFP_CLOSED;
    if (is_closed && !close_path(s, set)) return;
    if (is_closed) gfp_offer_path(s, set->count);
    if (length_of(s) >= s->longest) return;
    if (!is_closed) offer_tail(s, set);
    raise_least(s);
    if (!is_closed && length_of(s) + 1 == s->longest) return;
    sort_tail(s, set);
    for (int side = 0; side < s->n_sides; side++) compact(s, set, side);
    if (s->n_sides > 1) bound_others(s, set);
    if (set->n_tail == 0) return;
    branching *here = GFP_PUSH(s->task, branching, 1);
    *here = (branching){{s->depth, set->n_tail, .above = s->last_fork},
                        *set,
                        best_first(s, set),
                        s->path,
                        s->positive,
                        s->least};
    s->last_fork = &here->fork;
    search_branches(s, here);
    s->last_fork = here->fork.above;
    if (!here->fork.is_offered) return;
    gfp_withdraw_fork(s->task, s->sharing, &here->fork);
    gfp_top_flush(s->task, s->list);
    help(s, s->depth + 1, &here->fork.n_helpers);
}

/* ---- Consequents and rounds ----------------------------------------------------------------- */

/* The empty path, with every item that is frequent enough beside the consequent as its tail. */
static node root_of(const gfp_searcher *s, int64_t both) {
    const gfp_vertical *all = s->vertical[s->n_sides - 1];
    gfp_rank_counts found =
        gfp_vertical_item_counts(s->task, s->vertical[BOTH], path_of(s, BOTH), s->least);
    node root = {{both, all->total},
                 {s->vertical[BOTH]->columns, all->columns},
                 GFP_PUSH(s->task, extension, found.size),
                 0};
    root.rows[BOTH].all = found.mask;
    for (uint32_t k = 0; k < found.size; k++) {
        uint32_t rank = found.rank[k];
        if (rank == s->head) continue;
        extension *each = root.tail + root.n_tail++;
        *each = (extension){.rank = rank,
                            .count = {found.count[k], all->count[rank]},
                            .to_beat = confidence_of(both, all->total - both)};
        for (int side = 0; side < s->n_sides; side++)
            if (root.rows[side].all) each->column[side] = root.rows[side].at[rank];
    }
    return root;
}

static void search_consequent(gfp_searcher *s, uint32_t head) {
    const gfp_vertical *rows = s->vertical[BOTH];
    int64_t both = head == GFP_NONE ? rows->total : rows->count[head];
    s->head = s->path[-1] = head, s->depth = 0;
    s->positive = head == GFP_NONE ? both : s->goal.search.ranking.count[head];
    if (is_spent(s) || prospect(s, both, 0, s->shortest) == GFP_WORSE) return;
    s->least = s->goal.search.min_count;
    raise_least(s);
    gfp_mark mark = gfp_arena_mark(s->task);
    node root = root_of(s, both);
    if (s->goal.kind == GFP_ALL ||
        (s->goal.kind == GFP_GENERATORS && gfp_path_is_generator(s, both)))
        gfp_offer_path(s, root.count);
    search_below(s, &root);
    gfp_arena_rewind(s->task, mark);
}

/* The ranks, starting with the consequent that could have the best rule. */
static const uint32_t *order_heads(gfp_searcher *s) {
    const gfp_ranking *ranking = &s->goal.search.ranking;
    uint32_t *heads = gfp_identity(s->task, ranking->size);
    uint64_t *keys = GFP_PUSH(s->task, uint64_t, ranking->size);
    for (uint32_t rank = 0; rank < ranking->size; rank++) {
        int64_t both = s->vertical[BOTH]->count[rank];
        keys[rank] = ~gfp_number_key(gfp_top_quality(
            s->list, (gfp_counts){both, both, ranking->count[rank], s->goal.total}));
        gfp_poll(s->task, 200);
    }
    gfp_sort_keys(s->task, keys, heads, ranking->size);
    return heads;
}

static void prepare(gfp_searcher *s, uint32_t max_len) {
    gfp_task *task = s->task;
    const gfp_top_goal *goal = &s->goal;
    const gfp_ranking *ranking = &goal->search.ranking;
    s->kernels = gfp_kernels_choose(task);
    s->n_sides = goal->form == GFP_TOP_ITEMSETS ? 1 : N_SIDES;
    s->vertical[BOTH] = gfp_vertical_of(task, goal->search.rows, ranking, goal->budget);
    s->vertical[MATCHED] = goal->form == GFP_TOP_CLASS_RULES
                               ? gfp_vertical_of(task, goal->labelled, ranking, goal->budget)
                               : s->vertical[BOTH];
    s->lacking = GFP_PUSH(task, const gfp_vertical *, goal->required.size);
    for (uint32_t k = 0; goal->kind == GFP_GENERATORS && k < goal->required.size; k++)
        s->lacking[k] = gfp_vertical_of(
            task, gfp_rows_without(task, goal->search.rows.matrix, goal->required, k), ranking,
            goal->budget);
    if (!goal->log_p_bounds) return;
    /* A length that no antecedent has is given an infinite bound. */
    s->laxest_bound = GFP_PUSH(task, double, (size_t)max_len + 1);
    double laxest = -INFINITY;
    for (uint32_t length = max_len; length > 0; length--) {
        if (isfinite(goal->log_p_bounds[length])) laxest = fmax(laxest, goal->log_p_bounds[length]);
        s->laxest_bound[length] = laxest * (1 - 1e-9);
    }
}

static uint32_t longest_set(const gfp_top_goal *goal) {
    uint32_t longest =
        GFP_MIN(goal->search.rows.matrix->longest, goal->search.ranking.size + goal->required.size);
    return goal->options.max_len ? GFP_MIN(goal->options.max_len, longest) : longest;
}

/* The shortest sets are cheap, and searching them first keeps a low threshold from leading deep
 * into a poor branch. So each of that many lengths has a round of its own. */
#define SHORT_ROUNDS 3

typedef struct {
    gfp_searcher model;
    gfp_searcher **searchers; /* per worker; they last from round to round */
    const uint32_t *heads;
    uint32_t n_heads;
    atomic_uint n_heads_left;
} rounds;

static void make_searcher(gfp_task *task, gfp_searcher *s, const gfp_searcher *model,
                          bool is_alone) {
    *s = *model;
    if (!is_alone) s->list = gfp_give(gfp_top_view_new(task, model->list), s);
    s->vertical[BOTH] = gfp_vertical_for_worker(task, s, model->vertical[BOTH]);
    s->vertical[MATCHED] = model->vertical[MATCHED] == model->vertical[BOTH]
                               ? s->vertical[BOTH]
                               : gfp_vertical_for_worker(task, s, model->vertical[MATCHED]);
    s->lacking = GFP_NEW(task, s, const gfp_vertical *, s->goal.required.size);
    for (uint32_t k = 0; s->goal.kind == GFP_GENERATORS && k < s->goal.required.size; k++)
        s->lacking[k] = gfp_vertical_for_worker(task, s, model->lacking[k]);
}

/* There is a job for each consequent, and then one for each worker to help the rest. */
static void run_job(gfp_task *task, size_t job, void *shared) {
    rounds *all = shared;
    gfp_searcher *s = all->searchers[task->worker];
    if (!s->list) make_searcher(task, s, &all->model, !all->searchers[1]);
    s->task = task;
    s->shortest = all->model.shortest;
    s->longest = all->model.longest;
    if (job >= all->n_heads) return help(s, 0, &all->n_heads_left);
    gfp_mark mark = gfp_arena_mark(task);
    s->path = new_path(s);
    gfp_top_refresh(task, s->list);
    search_consequent(s, all->heads[job]);
    gfp_top_flush(task, s->list);
    gfp_arena_rewind(task, mark);
    all->n_heads_left--;
}

void gfp_search_top(gfp_task *task, const gfp_top_goal *goal, gfp_top_list *list) {
    gfp_phase(task, "searching", 0);
    gfp_mark mark = gfp_arena_mark(task);
    gfp_sharing sharing = {0, ATOMIC_FLAG_INIT, NULL};
    /* Where a budget runs out must not depend on the threads. */
    size_t n_workers = goal->budget ? 1 : (size_t)gfp_workers(task);
    rounds all = {{task, *goal, list, .sharing = &sharing},
                  GFP_NEW(task, task, gfp_searcher *, n_workers + 1),
                  goal->form == GFP_TOP_ORDINARY_RULES ? &goal->consequent
                                                       : &(const uint32_t){GFP_NONE},
                  .n_heads = 1};
    for (size_t k = 0; k < n_workers; k++)
        all.searchers[k] = GFP_NEW(task, all.searchers, gfp_searcher, 1);
    gfp_searcher *s = &all.model;
    uint32_t max_len = longest_set(goal);
    prepare(s, max_len);
    if (goal->form == GFP_TOP_ORDINARY_RULES && goal->consequent == GFP_NONE) {
        all.heads = order_heads(s);
        all.n_heads = goal->search.ranking.size;
    }
    s->shortest = GFP_MAX(GFP_MAX(goal->options.min_len, goal->required.size), 1);
    for (int round = 0; s->shortest <= max_len; round++, s->shortest = s->longest + 1) {
        s->longest = round < SHORT_ROUNDS ? s->shortest : max_len;
        all.n_heads_left = all.n_heads;
        gfp_parallel(task, (gfp_loop){.n_jobs = all.n_heads + n_workers - 1,
                                      .run = run_job,
                                      .shared = &all,
                                      .in_order = n_workers == 1,
                                      .depth = 2 * (size_t)s->longest});
    }
    gfp_free(all.searchers);
    gfp_arena_rewind(task, mark);
}
