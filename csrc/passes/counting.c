#include "passes/counting.h"

#include "count/query.h"
#include "rules/overlaps.h"
#include "table/coding.h"
#include "table/scope.h"
#include "util/text.h"

size_t gfp_counts_size(const gfp_query *query) {
    return query->counts_overlaps ? 3 * GFP_OVERLAP_SLOTS : query->sets.size;
}

void gfp_count_block(gfp_task *task, const gfp_data *data, const gfp_query *query,
                     int64_t *counts) {
    for (; query; query = query->next) {
        (query->counts_overlaps ? gfp_count_overlaps : gfp_query_count)(task, data, query, counts);
        counts += gfp_counts_size(query);
    }
}

static size_t n_counts(const gfp_query *query) {
    return query ? gfp_counts_size(query) + n_counts(query->next) : 0;
}

typedef struct {
    gfp_pass pass;
    gfp_query query;
    int64_t *counts;
} counting;

static void add(gfp_task *task, gfp_pass *pass, const gfp_data *block) {
    counting *in = (counting *)pass;
    gfp_count_block(task, block, &in->query, in->counts);
}

static void pack_request(gfp_packer *packer, gfp_pass *pass) {
    counting *in = (counting *)pass;
    gfp_pack_query(packer, &in->query);
    if (packer->is_reading) in->counts = GFP_NEW(packer->task, in, int64_t, n_counts(&in->query));
}

static void pack_answer(gfp_packer *packer, gfp_pass *pass) {
    counting *in = (counting *)pass;
    int64_t *more = in->counts;
    GFP_PACK_ARRAY(packer, more, n_counts(&in->query));
    if (!packer->is_reading) return;
    size_t at = 0;
    for (const gfp_query *query = &in->query; query; query = query->next) {
        if (query->counts_overlaps)
            gfp_merge_overlaps(in->counts + at, more + at);
        else
            for (size_t k = at; k < at + query->sets.size; k++) in->counts[k] += more[k];
        at += gfp_counts_size(query);
    }
    gfp_free(more);
}

/* That callback does not say how many rows it saw. */
static bool call_count(const gfp_reread *rows, gfp_pass *pass) {
    counting *in = (counting *)pass;
    pass->total = rows->total;
    return rows->partitions.count(rows->partitions.user, &in->query, in->counts);
}

const gfp_pass_kind gfp_counting = {"counting",   sizeof(counting), add,
                                    pack_request, pack_answer,      call_count};

int64_t *gfp_count_pass(gfp_task *task, gfp_reread *from, const gfp_query *query) {
    counting *in = gfp_pass_new(task, &gfp_counting, &(gfp_metric){0});
    int64_t *counts = in->counts = GFP_NEW(task, task, int64_t, n_counts(query));
    in->query = *query;
    gfp_make_pass(task, from, &in->pass);
    gfp_free(in);
    return counts;
}

/* What a query's conditions leave to the type or the reading of their columns. */
typedef struct {
    bool needs_types;
    gfp_text_builder *tests; /* for ambiguous cells, one per column that is compared */
} doubts;

static doubts doubts_about(gfp_task *task, const gfp_query *query) {
    doubts found = {false, gfp_text_builder_new(task, task)};
    gfp_dictionary *compared = gfp_dictionary_new(task, task);
    bool is_coded = query->schema && query->schema->layout;
    gfp_scope scope = gfp_scope_of_coding(task, is_coded ? query->schema : &(gfp_schema){0});
    for (size_t k = 0; k < query->names.size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_span text = gfp_text_at(&query->names, k);
        gfp_condition test;
        uint32_t column = is_coded ? gfp_resolve(task, &scope, text, &test) : GFP_NONE;
        if (is_coded && column != GFP_NONE) {
            const gfp_column_plan *plan = query->schema->columns + column;
            if (!plan->reading && (plan->type == GFP_TYPE_NUMBER || plan->type == GFP_TYPE_TIME))
                gfp_intern(task, compared, gfp_span_of(plan->name));
        } else if (!query->schema && gfp_parse_condition(task, text, &test)) {
            bool is_equality =
                !test.part && (test.op <= GFP_NOT_IN || test.op == GFP_HAS || test.n_operands == 3);
            for (size_t at = 0; is_equality && at < test.n_operands; at++)
                found.needs_types |=
                    test.op == GFP_HAS || gfp_scale_of(test.operands[at].kind) != GFP_TYPE_CATEGORY;
            if (test.n_operands && !is_equality) gfp_intern(task, compared, test.column);
        }
        gfp_arena_rewind(task, mark);
    }
    gfp_texts columns = gfp_dictionary_texts(compared);
    for (size_t k = 0; k < columns.size; k++)
        gfp_print_condition(task, found.tests,
                            (gfp_condition){gfp_text_at(&columns, k), .op = GFP_AMBIGUOUS},
                            GFP_QUOTE_ALL);
    return found;
}

/* Fits on all the rows what the query's own coding, if it has one, leaves open. */
static void fit_on_all(gfp_task *task, gfp_reread *from, gfp_query *query) {
    const gfp_data *data = gfp_digest_of(task, from, &(gfp_target){0});
    if (data->matrix) return;
    gfp_schema *coding = GFP_NEW(task, task, gfp_schema, 1);
    if (query->schema) {
        *coding = gfp_schema_copy(task, coding, query->schema);
        for (gfp_column_plan *plan = (gfp_column_plan *)coding->columns;
             plan < coding->columns + coding->n_columns; plan++) {
            uint32_t column = plan->reading
                                  ? GFP_NONE
                                  : gfp_match_name(&data->column_names, gfp_span_of(plan->name));
            if (column != GFP_NONE) plan->reading = gfp_fit_reading(data, column, plan->type);
        }
    } else {
        gfp_column_plan *plans = gfp_plans_asked(task, coding, data);
        *coding = (gfp_schema){GFP_COLUMNS, 0, 0, plans};
        for (uint32_t k = 0; k < data->column_names.size; k++) {
            if (plans[k].role == GFP_IGNORED) continue;
            plans[coding->n_columns] = gfp_fit_type(task, data, k, plans[k], false);
            plans[coding->n_columns++].role = GFP_TEXT;
        }
        query->is_part = true;
    }
    query->schema = coding;
    for (gfp_query *each = query; each->next;) {
        gfp_query *copy = gfp_copy(task, coding, each->next, 1, sizeof *copy);
        copy->schema = coding;
        copy->is_part = query->is_part;
        each->next = copy;
        each = copy;
    }
}

/* Counts the sets, unless a partition had to guess how to read a cell such as 1,234. */
static const int64_t *count_if_plain(gfp_task *task, gfp_reread *from, const gfp_query *query,
                                     gfp_texts tests) {
    if (!tests.size) return gfp_count_pass(task, from, query);
    gfp_list_builder *singles = gfp_list_builder_new(task, task);
    for (uint32_t test = 0; test < tests.size; test++) gfp_list_add(task, singles, &test, 1);
    gfp_query first = {gfp_lists_of(singles), tests, .schema = query->schema,
                       .is_part = query->is_part, .next = query};
    const int64_t *sums = gfp_count_pass(task, from, &first);
    for (size_t test = 0; test < tests.size; test++)
        if (sums[test]) return NULL;
    return sums + tests.size;
}

/* No partition may decide for itself what a column is, so that may take a pass of its own. The
 * queries that follow the first have its items. */
void gfp_count_over(gfp_task *task, const gfp_partitions *partitions, const gfp_query *query,
                    int64_t *counts) {
    if (partitions->whole) return gfp_count_block(task, partitions->whole, query, counts);
    if (query->min_count < 0) gfp_fail(task, GFP_BAD_ARGUMENT, "{min_count} must not be negative.");
    gfp_reread *from = &(gfp_reread){*partitions, NULL, -1};
    /* One pass is usually enough. */
    from->partitions.spools = false;
    gfp_query each = *query;
    each.min_count = 0;
    doubts open = doubts_about(task, query);
    const int64_t *sums =
        open.needs_types ? NULL : count_if_plain(task, from, &each, gfp_texts_of(open.tests));
    if (!sums) {
        from->partitions.spools = partitions->spools;
        fit_on_all(task, from, &each);
        sums = gfp_count_pass(task, from, &each);
    }
    for (size_t k = 0, size = n_counts(query); k < size; k++)
        if (k >= query->sets.size || !query->min_count || sums[k] >= query->min_count)
            counts[k] += sums[k];
}
