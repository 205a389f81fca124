#include "passes/candidates.h"

#include "fpgrowth/frequent.h"
#include "itemsets/levels.h"
#include "rules/proposals.h"
#include "table/items.h"
#include "util/number.h"
#include "util/parallel.h"
#include "util/text.h"

/* With this many rows, and this threshold, the counts in a part are within about an eighth of their
 * share. So few sets are candidates by chance. */
#define STEADY_ROWS 4096
#define STEADY_COUNT 64
/* A worker mines its rows, rather than send them on, if it has this many times a steady part. */
#define PARTS_ON_A_WORKER 4
/* Mining takes about this many times the memory of the rows. */
#define GROWTH_IN_MINING 3

static gfp_set_bag *new_bag(gfp_task *task, void *owner) {
    gfp_set_bag *bag = GFP_NEW(task, owner, gfp_set_bag, 1);
    bag->keys = gfp_dictionary_new(task, bag);
    return bag;
}

static void add_key(gfp_task *task, gfp_set_bag *bag, gfp_span key, int64_t weight) {
    uint32_t code = gfp_intern(task, bag->keys, key);
    if (code == bag->weights.size) GFP_APPEND(task, bag, bag->weights, 0);
    bag->weights.at[code] += weight;
    gfp_poll(task, 50 + key.size);
}

/* Item k stands for recode[k], or for itself if that is NULL. */
static void add_set(gfp_task *task, gfp_set_bag *bag, const gfp_lists *sets, size_t set,
                    const uint32_t *recode, int64_t weight) {
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t length = gfp_list_length(sets, set), *items = GFP_PUSH(task, uint32_t, length + 1);
    const uint32_t *from = gfp_list_at(sets, set);
    for (uint32_t k = 0; k < length; k++) items[k] = recode ? recode[from[k]] : from[k];
    gfp_sort_items(task, items, length);
    add_key(task, bag, (gfp_span){(char *)items, length * sizeof *items}, weight);
    gfp_arena_rewind(task, mark);
}

gfp_lists gfp_sets_in_bag(gfp_task *task, void *owner, const gfp_set_bag *bag, size_t n) {
    gfp_texts keys = gfp_dictionary_texts(bag->keys);
    uint64_t *offsets = GFP_NEW(task, owner, uint64_t, n + 1);
    uint32_t *items = GFP_RAW(task, owner, uint32_t, keys.offsets[n] / sizeof *items + 1);
    for (size_t set = 0; set < n; set++) {
        gfp_span key = gfp_text_at(&keys, set);
        memcpy(items + offsets[set], key.bytes, key.size);
        offsets[set + 1] = offsets[set] + key.size / sizeof *items;
        gfp_poll(task, 10);
    }
    return (gfp_lists){n, offsets, items};
}

/* ---- Mining a part -------------------------------------------------------------------------- */

typedef struct {
    const gfp_candidate_pass *pass;
    size_t n_rows;
    int64_t min_count;
} part;

static gfp_result *frequent_in(gfp_task *task, const void *user) {
    const part *of = user;
    const gfp_candidate_pass *pass = of->pass;
    const gfp_candidate_options *options = &pass->options;
    gfp_result *found = GFP_NEW(task, task, gfp_result, 1);
    gfp_lists lists = gfp_sets_in_bag(task, task, pass->rows, of->n_rows);
    uint32_t n_items = (uint32_t)gfp_dictionary_texts(pass->items).size;
    const gfp_matrix *matrix =
        gfp_matrix_from_lists(task, &lists, NULL, n_items, pass->rows->weights.at);
    gfp_required required = {gfp_identity(task, pass->required.size), (uint32_t)pass->required.size,
                             false};
    gfp_rows rows = gfp_rows_with(task, matrix, required);
    if (gfp_rows_weight(rows) < of->min_count) return found;
    gfp_search search =
        gfp_search_of(task, rows, of->min_count, (uint32_t)GFP_MAX(options->max_len, 0),
                      required.at, required.size);
    if (options->max_len == 0) search.ranking.size = 0;
    gfp_tree *tree = (options->levelwise ? gfp_mine_tree_by_levels
                                         : gfp_mine_tree)(task, &search, options->max_candidates);
    found->sets = gfp_tree_sets(task, found, tree, gfp_tree_lengths(task, tree),
                                gfp_identity(task, tree->size), tree->size, search.ranking.item);
    return found;
}

static _Noreturn void fail_for_candidates(gfp_task *task, const gfp_candidate_pass *pass) {
    gfp_fail(task, GFP_LIMIT,
             "Over %s itemsets are frequent in some part of the rows, and would have to be counted "
             "in all of them: raise the threshold or {memory}, or set {max_len}.",
             gfp_format_count(pass->options.max_candidates).text);
}

static void add_candidates(gfp_task *task, gfp_candidate_pass *pass, const gfp_lists *sets,
                           const uint32_t *recode) {
    for (size_t set = 0; set < sets->size; set++) {
        add_set(task, pass->candidates, sets, set, recode, 0);
        if ((int64_t)pass->candidates->weights.size > pass->options.max_candidates + 1)
            fail_for_candidates(task, pass);
    }
}

/* Replaces the first rows by the sets that are frequent in them. */
static void mine_part(gfp_task *task, gfp_candidate_pass *pass, size_t n_rows, int64_t min_count) {
    gfp_result *found = gfp_unless_too_large(task, frequent_in, &(part){pass, n_rows, min_count});
    if (!found) fail_for_candidates(task, pass);
    add_candidates(task, pass, &found->sets, NULL);
    gfp_free(found);
    pass->missed += min_count - 1;
    gfp_set_bag *before = pass->rows;
    gfp_texts keys = gfp_dictionary_texts(before->keys);
    pass->rows = new_bag(task, pass);
    for (size_t row = 0; row < keys.size; row++)
        if (row < n_rows)
            pass->mined_weight += before->weights.at[row];
        else
            add_key(task, pass->rows, gfp_text_at(&keys, row), before->weights.at[row]);
    gfp_free(before);
}

static double steady_weight(const gfp_candidate_options *options) {
    return GFP_MAX(STEADY_ROWS, STEADY_COUNT * (double)options->total / (double)options->min_count);
}

/* Holds back a steady part, but no more than half of the rows. */
static void mine_most(gfp_task *task, gfp_candidate_pass *pass) {
    const gfp_candidate_options *options = &pass->options;
    const int64_t *weights = pass->rows->weights.at;
    size_t size = pass->rows->weights.size, n_rows = size;
    int64_t held = 0, weight = 0;
    while (2 * (n_rows - 1) >= size && (double)held < steady_weight(options))
        held += weights[--n_rows];
    for (size_t row = 0; row < n_rows; row++) weight += weights[row];
    /* Rounded down, so that all the parts together miss less than the threshold. */
    double share = GFP_MIN((double)weight / (double)options->total, 1) * (1 - 1e-12);
    mine_part(task, pass, n_rows, 1 + (int64_t)(share * (double)(options->min_count - 1)));
}

void gfp_finish_candidates(gfp_task *task, gfp_candidate_pass *pass) {
    mine_part(task, pass, pass->rows->weights.size, pass->options.min_count - pass->missed);
}

/* ---- Gathering rows ------------------------------------------------------------------------- */

static void add_rows(gfp_task *task, gfp_candidate_pass *pass, const gfp_lists *rows,
                     const uint32_t *recode, const int64_t *weights) {
    for (size_t row = 0; row < rows->size; row++) {
        if (weights && !weights[row]) continue;
        add_set(task, pass->rows, rows, row, recode, weights ? weights[row] : 1);
        size_t bytes =
            gfp_dictionary_bytes(pass->rows->keys) + pass->rows->weights.size * sizeof *weights;
        if (bytes <= pass->options.memory / GROWTH_IN_MINING) continue;
        if (!pass->options.min_count)
            gfp_fail(task, GFP_BAD_ARGUMENT,
                     "A search with no threshold, as with {top} alone, is not offered when the "
                     "distinct rows do not fit in memory: give {min_support} or {min_count}, or "
                     "raise {memory}.");
        mine_most(task, pass);
    }
}

/* Each name's number in the pass, in the arena. */
static uint32_t *take_names(gfp_task *task, gfp_candidate_pass *pass, const gfp_texts *names) {
    uint32_t *recode = GFP_PUSH(task, uint32_t, names->size + 1);
    for (size_t k = 0; k < names->size; k++)
        recode[k] = gfp_intern(task, pass->items, gfp_text_at(names, k));
    return recode;
}

typedef struct {
    const gfp_data *block;
    const gfp_schema *coding;
    gfp_texts names;
    gfp_lists rows;
} coding_job;

static void code_block(gfp_task *task, size_t job, void *shared) {
    (void)job;
    coding_job *work = shared;
    const gfp_data *block = work->block;
    const gfp_matrix *matrix = block->matrix;
    work->names = block->names;
    if (!matrix) {
        gfp_text_builder *names = gfp_text_builder_new(task, task);
        gfp_layer *layers = GFP_PUSH(task, gfp_layer, work->coding->n_columns + 1);
        size_t n_layers = 0;
        for (size_t k = 0; k < work->coding->n_columns; k++) {
            const gfp_column_plan *plan = work->coding->columns + k;
            if (plan->role == GFP_IGNORED) continue;
            uint32_t column =
                gfp_require_name(task, &block->column_names, gfp_span_of(plan->name), "column");
            gfp_typed typed = gfp_typed_as_fitted(block->columns + column, plan);
            layers[n_layers++] = gfp_column_items(task, &typed, work->coding->layout, names);
        }
        work->names = gfp_texts_of(names);
        matrix = gfp_matrix_from_layers(task, layers, n_layers, block->n_rows,
                                        (uint32_t)work->names.size, NULL);
    }
    work->rows = gfp_rows_lists(task, task, (gfp_rows){matrix, NULL});
}

static void add(gfp_task *task, gfp_pass *base, const gfp_data *block) {
    gfp_candidate_pass *pass = (gfp_candidate_pass *)base;
    coding_job work = {.block = block, .coding = &pass->coding};
    /* As a job, all that the coding allocates goes to one owner. */
    void *scratch = gfp_alloc(task, task, 0, 0, false);
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = 1, .run = code_block, .shared = &work, .heir = scratch});
    add_rows(task, pass, &work.rows, take_names(task, pass, &work.names), block->weights);
    gfp_free(scratch);
}

/* ---- The pass ------------------------------------------------------------------------------- */

static void begin(gfp_task *task, gfp_candidate_pass *pass) {
    pass->items = gfp_dictionary_of(task, pass, &pass->required);
    pass->rows = new_bag(task, pass);
    pass->candidates = new_bag(task, pass);
}

gfp_candidate_pass *gfp_candidate_pass_new(gfp_task *task, gfp_candidate_options options,
                                           gfp_schema coding, gfp_texts required) {
    gfp_candidate_pass *pass = gfp_pass_new(task, &gfp_finding_candidates, &(gfp_metric){0});
    pass->options = options;
    pass->coding = coding;
    pass->required = required;
    begin(task, pass);
    return pass;
}

static void pack_request(gfp_packer *packer, gfp_pass *base) {
    gfp_candidate_pass *pass = (gfp_candidate_pass *)base;
    GFP_PACK(packer, pass->options);
    gfp_pack_schema(packer, &pass->coding);
    gfp_pack_texts(packer, &pass->required);
    if (packer->is_reading) begin(packer->task, pass);
}

static void pack_answer(gfp_packer *packer, gfp_pass *base) {
    gfp_task *task = packer->task;
    gfp_candidate_pass *pass = (gfp_candidate_pass *)base;
    const gfp_candidate_options *options = &pass->options;
    void *owner = packer->owner, *scratch = gfp_alloc(task, task, 0, 0, false);
    struct {
        gfp_texts names;
        gfp_lists rows, candidates;
        const int64_t *weights;
        int64_t mined_weight, missed;
    } sent = {0};
    if (!packer->is_reading) {
        if (options->min_count && !options->prefers_rows &&
            pass->rows->weights.size >= PARTS_ON_A_WORKER * STEADY_ROWS &&
            (double)(base->total - pass->mined_weight) >=
                PARTS_ON_A_WORKER * steady_weight(options))
            mine_most(task, pass);
        sent.names = gfp_dictionary_texts(pass->items);
        sent.rows = gfp_sets_in_bag(task, scratch, pass->rows, pass->rows->weights.size);
        sent.candidates =
            gfp_sets_in_bag(task, scratch, pass->candidates, pass->candidates->weights.size);
        sent.weights = pass->rows->weights.at;
        sent.mined_weight = pass->mined_weight;
        sent.missed = pass->missed;
    }
    packer->owner = scratch;
    gfp_pack_texts(packer, &sent.names);
    gfp_pack_lists(packer, &sent.rows);
    gfp_pack_lists(packer, &sent.candidates);
    GFP_PACK_ARRAY(packer, sent.weights, sent.rows.size);
    GFP_PACK(packer, sent.mined_weight);
    GFP_PACK(packer, sent.missed);
    packer->owner = owner;
    if (packer->is_reading) {
        const uint32_t *recode = take_names(task, pass, &sent.names);
        pass->mined_weight += sent.mined_weight;
        pass->missed += sent.missed;
        add_candidates(task, pass, &sent.candidates, recode);
        add_rows(task, pass, &sent.rows, recode, sent.weights);
    }
    gfp_free(scratch);
}

const gfp_pass_kind gfp_finding_candidates = {
    "finding candidates", sizeof(gfp_candidate_pass), add, pack_request, pack_answer, NULL};
