/* Makes each allocation fail in turn, and each start of a thread. Every call must then give a clean
 * error or the right answer. Linked with --wrap, under the address sanitizer, which finds leaks. */
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gfp_private.h"
#include "text_source.h"

#define TRY(status)                                                                                \
    if ((failed = (status)) != GFP_OK) goto done

static atomic_long countdown, n_live;
static bool fail_threads;

/* Once a thread has failed to start, so do all later ones, as the library tries twice. */
static bool is_due(bool for_thread) {
    return for_thread == fail_threads && (for_thread ? countdown-- <= 0 : countdown-- == 0);
}

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);
void __real_free(void *);
int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

void *__wrap_malloc(size_t size) {
    if (is_due(false)) return NULL;
    n_live++;
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    if (is_due(false)) return NULL;
    n_live++;
    return __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
    return is_due(false) ? NULL : __real_realloc(block, size);
}

void __wrap_free(void *block) {
    n_live -= block != NULL;
    __real_free(block);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *how, void *(*run)(void *),
                          void *argument) {
    return is_due(true) ? EAGAIN : __real_pthread_create(thread, how, run, argument);
}

static char table[4096], later_table[4096];
static const char baskets[] = "a b c y\na b y\nb c d\na c\nd e a b\na b c d y\n";
static const char arff[] =
    "@relation r\n@attribute a {x,z}\n@attribute y {0,1}\n@data\nx,0\n{0 z,1 1}\nz,0\n";

static bool fold(void *hash, const char *bytes, size_t size) {
    while (size--) *(uint64_t *)hash = *(uint64_t *)hash * 1099511628211u + (unsigned char)*bytes++;
    return true;
}

static bool fold_itemset(void *hash, const uint32_t *items, uint32_t size, int64_t count) {
    return fold(hash, (const char *)items, size * sizeof *items) &&
           fold(hash, (const char *)&count, sizeof count);
}

/* Rows in several blocks: the same data, over and over. */
enum { N_BLOCKS = 2 };

typedef struct {
    gfp_call call;
    const gfp_data *data;
    bool has_workers;
    gfp_status status;
} blocks;

static bool summarise(void *user, const gfp_target *target, gfp_digest *digest) {
    blocks *part = user;
    (void)target;
    for (int k = 0; k < N_BLOCKS && !part->status; k++)
        part->status = gfp_digest_add(&part->call, digest, part->data);
    return !part->status;
}

static bool count(void *user, const gfp_query *query, int64_t *counts) {
    blocks *part = user;
    for (int k = 0; k < N_BLOCKS && !part->status; k++)
        part->status = gfp_count(&part->call, part->data, query, counts);
    return !part->status;
}

/* As on a cluster, where the request and the answer travel as bytes. */
static gfp_status add_on_worker(gfp_call *call, gfp_pass *pass, const gfp_data *block) {
    gfp_span *request = NULL, *answer = NULL;
    gfp_pass *remote = NULL;
    gfp_status failed;
    TRY(gfp_pass_pack(call, pass, false, &request));
    TRY(gfp_pass_open(call, request, &remote));
    TRY(gfp_pass_add(call, remote, block));
    TRY(gfp_pass_pack(call, remote, true, &answer));
    TRY(gfp_pass_merge(call, pass, answer));
done:
    gfp_free(answer);
    gfp_free(remote);
    gfp_free(request);
    return failed;
}

static bool add_blocks(void *user, gfp_pass *pass) {
    blocks *part = user;
    for (int k = 0; k < N_BLOCKS && !part->status; k++)
        part->status =
            (part->has_workers ? add_on_worker : gfp_pass_add)(&part->call, pass, part->data);
    return !part->status;
}

typedef enum { WHOLE, SPILLED, ON_WORKERS, WITHOUT_FOLD } placement;

static gfp_partitions partitions_of(blocks *part, const gfp_data *data, placement place) {
    *part = (blocks){{.threads = 2}, data, place == ON_WORKERS, GFP_OK};
    return (gfp_partitions){.summarise = summarise,
                            .count = count,
                            .fold = place == WITHOUT_FOLD ? NULL : add_blocks,
                            .user = part,
                            .memory = 1 << 20,
                            .spools = place == SPILLED,
                            .whole = place == WHOLE ? data : NULL};
}

typedef enum {
    RULES,
    OPTIMAL,
    EXPLAIN,
    COMPARE,
    ASSOCIATIONS,
    CLOSED,
    MAXIMAL,
    LEVELWISE,
    VISIT,
    COUNT
} task;

typedef struct {
    const char *text;
    task task;
    gfp_engine engine;
    placement place;
    const char *metric;
} scenario;

static const gfp_explain_options brief = {.max_rules = 1, .max_len = 2};

static gfp_status find(gfp_call *call, const scenario *scene, const gfp_data *data,
                       const gfp_partitions *before, const gfp_partitions *parts,
                       gfp_result **result, uint64_t *hash) {
    task task = scene->task;
    gfp_target target = {.name = scene->metric ? scene->metric : "y"};
    gfp_rule_options rules = {
        {GFP_MIN_COUNT, 0, 2}, .optimal = task == OPTIMAL, .alpha = task == OPTIMAL ? 0.5 : 0};
    gfp_itemset_options sets = {rules.threshold, task == LEVELWISE ? 3 : 0,
                                task == MAXIMAL ? GFP_MAXIMAL
                                : task == VISIT ? GFP_ALL
                                                : GFP_CLOSED,
                                .levelwise = task == LEVELWISE};
    text_source list;
    gfp_status status;
    switch (task) {
    case RULES:
    case OPTIMAL:
        if (scene->place == WHOLE) return gfp_minority_report(call, data, &target, &rules, result);
        return gfp_minority_report_partitioned(call, parts, &target, &rules, result);
    case EXPLAIN:
        if (scene->place == WHOLE) return gfp_explain(call, data, &target, &brief, result);
        return gfp_explain_partitioned(call, parts, &target, &brief, result);
    case COMPARE:
        return gfp_compare_partitioned(call, before, parts, scene->metric ? &target : NULL, &brief,
                                       result);
    case ASSOCIATIONS:
        if (scene->place == WHOLE) return gfp_association_rules(call, data, &rules, result);
        return gfp_association_rules_partitioned(call, parts, &rules, result);
    case VISIT:
        return gfp_visit_itemsets(call, data, &sets, fold_itemset, hash);
    case COUNT: {
        static const char wanted[] = "n>3,k=a\nk=b\nn=[2,9),y=1\n";
        int64_t counts[3] = {0};
        if ((status = gfp_read_itemsets(call, open_text(&list, wanted, strlen(wanted)), NULL, data,
                                        result)))
            return status;
        status = gfp_count(
            call, data, &(gfp_query){.sets = (*result)->sets, .names = (*result)->names}, counts);
        fold(hash, (const char *)counts, sizeof counts);
        return status;
    }
    default:
        if (scene->place == WHOLE) return gfp_frequent_itemsets(call, data, &sets, result);
        return gfp_frequent_itemsets_partitioned(call, parts, &sets, result);
    }
}

static gfp_status read_all(gfp_call *call, const char *bytes, gfp_data **data) {
    gfp_reader *reader = NULL;
    gfp_read_options options = {0};
    gfp_status failed;
    text_source text;
    TRY(gfp_reader_open(call, open_text(&text, bytes, strlen(bytes)), &options, &reader));
    TRY(gfp_reader_next(call, reader, 0, data));
done:
    gfp_free(reader);
    return failed;
}

static gfp_status play(const scenario *scene, uint64_t *hash) {
    gfp_call call = {.engine = scene->engine, .threads = 2};
    gfp_data *data = NULL, *baseline = NULL;
    gfp_result *result = NULL, *evaluated = NULL;
    gfp_sink sink = {fold, hash};
    blocks part = {0}, baseline_part = {0};
    gfp_status failed;
    TRY(read_all(&call, scene->text, &data));
    if (scene->task == COMPARE) TRY(read_all(&call, table, &baseline));
    gfp_partitions parts = partitions_of(&part, data, scene->place);
    gfp_partitions before = partitions_of(&baseline_part, baseline, scene->place);
    TRY(find(&call, scene, data, &before, &parts, &result, hash));
    if (result) TRY(gfp_write(&call, result, GFP_FORMAT_CSV, &sink));
    if (scene->metric) {
        /* Without a segment, most of the work would be left out. */
        TRY(result->segments && result->sets.size ? GFP_OK : GFP_BAD_INPUT);
        gfp_query query = {.sets = result->sets, .names = result->names, .schema = &result->schema};
        TRY(gfp_evaluate_segments(&call, baseline ? &before : NULL, &parts, result, &query,
                                  &evaluated));
        TRY(gfp_write(&call, evaluated, GFP_FORMAT_JSONL, &sink));
        TRY(gfp_save(&call, result, &sink));
    }
done:
    gfp_free(evaluated);
    gfp_free(result);
    gfp_free(baseline);
    gfp_free(data);
    return part.status ? part.status : baseline_part.status ? baseline_part.status : failed;
}

/* A pass of explain clears tables of many megabytes, so trying all its faults takes half an hour.
 * Those are sampled, unless EVERY_FAULT is set. */
static long stride_of(const scenario *scene) {
    bool is_costly = scene->place != WHOLE && (scene->task == EXPLAIN || scene->task == COMPARE);
    if (!is_costly || getenv("EVERY_FAULT")) return 1;
    return fail_threads ? 7 : 47;
}

static long try_every_fault(const scenario *scene, size_t number) {
    uint64_t expected = 0;
    countdown = INT32_MAX;
    if (play(scene, &expected) != GFP_OK)
        exit(fprintf(stderr, "Scenario %zu fails with no fault.\n", number) != 0);
    for (long due = 0, stride = stride_of(scene);; due += stride) {
        uint64_t hash = 0;
        countdown = due;
        gfp_status status = play(scene, &hash);
        if (n_live || (status == GFP_OK ? hash != expected : status != GFP_NO_MEMORY))
            exit(fprintf(stderr, "Scenario %zu, fault %ld: status %d, %ld blocks left.\n", number,
                         due, status, (long)n_live) != 0);
        if (countdown >= 0) return due / stride;
    }
}

/* In the later table, the rows with k=a are more common, and have a higher n. */
static void write_table(char *text, bool is_later) {
    text += sprintf(text, "k,n,y\n");
    for (int row = 0; row < 60; row++) {
        int kind = is_later && row % 4 ? 0 : row % 3;
        int number = row % 20 + (is_later && kind == 0 ? 100 : 0);
        text += sprintf(text, "%c,%d,%d\n", 'a' + kind, number, row % 20 > 15);
    }
}

int main(void) {
    write_table(table, false);
    write_table(later_table, true);
    const scenario scenes[] = {
        {table, RULES, GFP_AUTO, WHOLE, NULL},
        {baskets, RULES, GFP_FPTREE, WHOLE, NULL},
        {arff, RULES, GFP_BITMAP, WHOLE, NULL},
        {table, OPTIMAL, GFP_AUTO, WHOLE, NULL},
        {table, RULES, GFP_AUTO, SPILLED, NULL},
        {baskets, RULES, GFP_AUTO, WITHOUT_FOLD, NULL},
        {table, RULES, GFP_AUTO, ON_WORKERS, NULL},
        {baskets, ASSOCIATIONS, GFP_BITMAP, WHOLE, NULL},
        {baskets, CLOSED, GFP_FPTREE, WHOLE, NULL},
        {baskets, MAXIMAL, GFP_BITMAP, WHOLE, NULL},
        {baskets, LEVELWISE, GFP_AUTO, WHOLE, NULL},
        {baskets, VISIT, GFP_AUTO, WHOLE, NULL},
        {table, COUNT, GFP_AUTO, WHOLE, NULL},
        {baskets, ASSOCIATIONS, GFP_AUTO, SPILLED, NULL},
        {baskets, CLOSED, GFP_AUTO, ON_WORKERS, NULL},
        {table, MAXIMAL, GFP_AUTO, SPILLED, NULL},
        {table, EXPLAIN, GFP_AUTO, WHOLE, NULL},
        {table, EXPLAIN, GFP_AUTO, ON_WORKERS, NULL},
        {later_table, EXPLAIN, GFP_AUTO, WHOLE, "mean(n)"},
        {later_table, EXPLAIN, GFP_AUTO, ON_WORKERS, "mean(n)"},
        {later_table, COMPARE, GFP_AUTO, SPILLED, NULL},
        {later_table, COMPARE, GFP_AUTO, WHOLE, "sum(n)"},
        {later_table, COMPARE, GFP_AUTO, ON_WORKERS, "mean(n)"},
    };
    long n_faults[2] = {0, 0};
    for (int kind = 0; kind < 2; kind++) {
        fail_threads = kind;
        for (size_t k = 0; k < sizeof scenes / sizeof *scenes; k++)
            n_faults[kind] += try_every_fault(scenes + k, k);
    }
    printf("%ld failed allocations and %ld failed threads were survived.\n", n_faults[0],
           n_faults[1]);
    return n_faults[0] == 0 || n_faults[1] == 0;
}
