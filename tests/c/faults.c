/* Makes each allocation fail in turn, and each start of a thread. Every call must then give a clean
 * error or the right answer. Linked with --wrap, under the address sanitizer, which finds leaks. */
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gfp.h"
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
    return is_due(false) ? NULL : ((void)n_live++, __real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return is_due(false) ? NULL : ((void)n_live++, __real_calloc(count, size));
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

static char table[4096];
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

typedef struct {
    gfp_call call;
    const gfp_data *data;
    gfp_status status;
} one_partition;

static bool summarise(void *user, const gfp_target *target, gfp_digest *digest) {
    one_partition *part = user;
    (void)target;
    return (part->status = gfp_digest_add(&part->call, digest, part->data)) == GFP_OK;
}

static bool count(void *user, const gfp_query *query, int64_t *counts) {
    one_partition *part = user;
    return (part->status = gfp_count(&part->call, part->data, query, counts)) == GFP_OK;
}

typedef enum {
    RULES,
    OPTIMAL,
    PARTITIONED,
    EXPLAIN,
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
} scenario;

static gfp_status find(gfp_call *call, task task, const gfp_data *data, gfp_result **result,
                       uint64_t *hash) {
    gfp_target target = {.name = "y"};
    gfp_rule_options rules = {
        {GFP_MIN_COUNT, 0, 2}, .optimal = task == OPTIMAL, .alpha = task == OPTIMAL ? 0.5 : 0};
    gfp_itemset_options sets = {rules.threshold, task == LEVELWISE ? 3 : 0,
                                task == MAXIMAL ? GFP_MAXIMAL
                                : task == VISIT ? GFP_ALL
                                                : GFP_CLOSED,
                                .levelwise = task == LEVELWISE};
    one_partition part = {{.threads = 2}, data, GFP_OK};
    text_source list;
    gfp_status status;
    switch (task) {
    case RULES:
    case OPTIMAL:
        return gfp_minority_report(call, data, &target, &rules, result);
    case PARTITIONED:
        status = gfp_minority_report_partitioned(
            call, &(gfp_partitions){summarise, count, &part, 1 << 20, true, NULL}, &target, &rules,
            result);
        return part.status ? part.status : status;
    case EXPLAIN:
        return gfp_explain(call, data, &target,
                           &(gfp_explain_options){.max_rules = 1, .max_len = 2}, result);
    case ASSOCIATIONS:
        return gfp_association_rules(call, data, &rules, result);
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
        return fold(hash, (const char *)counts, sizeof counts), status;
    }
    default:
        return gfp_frequent_itemsets(call, data, &sets, result);
    }
}

static gfp_status play(const scenario *scene, uint64_t *hash) {
    gfp_call call = {.engine = scene->engine, .threads = 2};
    gfp_reader *reader = NULL;
    gfp_data *data = NULL;
    gfp_result *result = NULL;
    gfp_status failed;
    gfp_read_options options = {0};
    text_source text;
    TRY(gfp_reader_open(&call, open_text(&text, scene->text, strlen(scene->text)), &options,
                        &reader));
    TRY(gfp_reader_next(&call, reader, 0, &data));
    TRY(find(&call, scene->task, data, &result, hash));
    if (result) TRY(gfp_write(&call, result, GFP_FORMAT_CSV, &(gfp_sink){fold, hash}));
done:
    gfp_free(result);
    gfp_free(data);
    gfp_free(reader);
    return failed;
}

static long try_every_fault(const scenario *scene, size_t number) {
    uint64_t expected = 0;
    countdown = INT32_MAX;
    if (play(scene, &expected) != GFP_OK)
        exit(fprintf(stderr, "Scenario %zu fails with no fault.\n", number) != 0);
    for (long due = 0;; due++) {
        uint64_t hash = 0;
        countdown = due;
        gfp_status status = play(scene, &hash);
        if (n_live || (status == GFP_OK ? hash != expected : status != GFP_NO_MEMORY))
            exit(fprintf(stderr, "Scenario %zu, fault %ld: status %d, %ld blocks left.\n", number,
                         due, status, (long)n_live) != 0);
        if (countdown >= 0) return due;
    }
}

int main(void) {
    size_t size = (size_t)sprintf(table, "k,n,y\n");
    for (int row = 0; row < 60; row++)
        size += (size_t)sprintf(table + size, "%c,%d,%d\n", 'a' + row % 3, row % 20, row % 20 > 15);
    const scenario scenes[] = {{table, RULES, GFP_AUTO},       {baskets, RULES, GFP_FPTREE},
                               {arff, RULES, GFP_BITMAP},      {table, OPTIMAL, GFP_AUTO},
                               {table, PARTITIONED, GFP_AUTO}, {baskets, PARTITIONED, GFP_AUTO},
                               {table, EXPLAIN, GFP_AUTO},     {baskets, ASSOCIATIONS, GFP_BITMAP},
                               {baskets, CLOSED, GFP_FPTREE},  {baskets, MAXIMAL, GFP_BITMAP},
                               {baskets, LEVELWISE, GFP_AUTO}, {baskets, VISIT, GFP_AUTO},
                               {table, COUNT, GFP_AUTO}};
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
