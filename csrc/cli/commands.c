/* explain, rules, count and itemsets. */
#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"
#include "cli/converters.h"
#include "cli/stream.h"

#define DEFAULT_MEMORY ((size_t)1 << 30)
/* Small cells take about this many times their text once they are loaded and mined. */
#define GROWTH_IN_MEMORY 4
#define TEXT_PER_PACKED_BYTE 8

/* The rows: either loaded, or streamed. */
typedef struct {
    gfp_data *data;
    file_stream stream;
} rows;

static bool should_stream(const arguments *args, const input_file *input) {
    bool can = args->command & (RULES | COUNT) && !args->read.item &&
               !(args->rules.alpha && args->rules.correction == GFP_PERMUTATION);
    uint64_t size = input->converter[0] ? TEXT_PER_PACKED_BYTE * (uint64_t)input->status.st_size
                                        : (uint64_t)input->source.size;
    if (!args->memory) return can && size > DEFAULT_MEMORY;
    bool must = !S_ISREG(input->status.st_mode) || size > args->memory / GROWTH_IN_MEMORY;
    if (must && !(args->command & (RULES | COUNT)))
        die(EXIT_USAGE,
            "Streaming is not offered for %s, and %s may not fit in --memory: leave that out, or "
            "use a sample of the rows.",
            args->command == EXPLAIN ? "explain" : "itemsets", input->source.name);
    return must;
}

static rows open_rows(const arguments *args, input_file *input) {
    rows opened = {NULL, {input, &args->read, args->memory ? args->memory : DEFAULT_MEMORY}};
    input_convert(input, args->sheet, args->read.separator);
    if (should_stream(args, input)) {
        input_spool(input);
        return opened;
    }
    gfp_reader *reader;
    check(gfp_reader_open(&console.call, &input->source, &args->read, &reader));
    check(gfp_reader_next(&console.call, reader, 0, &opened.data));
    gfp_free(reader);
    say("Read %s: %s.", input->source.name, gfp_data_describe(opened.data).description);
    return opened;
}

static void report_unseen(const gfp_texts *names, const bool *seen) {
    char listed[400] = "";
    size_t n_unseen = 0;
    for (size_t k = 0; k < names->size; k++)
        if (!seen[k] && n_unseen++ < 5)
            snprintf(listed + strlen(listed), sizeof listed - strlen(listed), "%s'%.60s'",
                     n_unseen > 1 ? ", " : "", names->bytes + names->offsets[k]);
    if (n_unseen)
        say("%zu item(s) in --itemsets never occur in the data, so their itemsets count 0: %s%s.",
            n_unseen, listed, n_unseen > 5 ? " and more" : "");
}

/* The counts go into the list that was read. The caller frees them with it. */
static gfp_result *count_listed(const arguments *args, rows *all, input_file *list) {
    gfp_data *sample = all->data ? NULL : stream_peek(&all->stream);
    gfp_result *result;
    check(gfp_read_itemsets(&console.call, &list->source, args->read.encoding,
                            sample ? sample : all->data, &result));
    gfp_free(sample);
    /* One more set, the empty one, counts the rows. */
    size_t n = result->sets.size;
    uint64_t *offsets =
        memcpy(allocate(n + 2, sizeof *offsets), result->sets.offsets, (n + 1) * sizeof *offsets);
    offsets[n + 1] = offsets[n];
    int64_t *counts = allocate(n + 1, sizeof *counts);
    gfp_query query = {.sets = {n + 1, offsets, result->sets.items},
                       .names = result->names,
                       .seen = allocate(result->names.size, sizeof(bool))};
    gfp_partitions partitions = stream_partitions(&all->stream);
    check(all->data ? gfp_count(&console.call, all->data, &query, counts)
                    : gfp_count_partitioned(&console.call, &partitions, &query, counts));
    report_unseen(&result->names, query.seen);
    free(offsets);
    free(query.seen);
    result->count = counts;
    result->total = counts[n];
    return result;
}

static gfp_result *find_itemsets(const arguments *args, const gfp_data *data) {
    uint64_t offsets[] = {0, args->containing.size};
    uint32_t *items = allocate(args->containing.size, sizeof *items);
    for (uint32_t k = 0; k < args->containing.size; k++) items[k] = k;
    gfp_query containing = {.sets = {1, offsets, items}, .names = args->containing};
    gfp_itemset_options options = {args->rules.threshold,
                                   args->rules.max_len,
                                   args->kind,
                                   args->levelwise,
                                   args->containing.size ? &containing : NULL,
                                   0,
                                   0};
    gfp_result *result;
    check(gfp_frequent_itemsets(&console.call, data, &options, &result));
    free(items);
    return result;
}

static gfp_result *find_rules(const arguments *args, rows *all) {
    gfp_call *call = &console.call;
    gfp_result *result;
    gfp_partitions partitions = stream_partitions(&all->stream);
    if (args->command == EXPLAIN)
        check(gfp_explain(call, all->data, &args->target,
                          &(gfp_explain_options){.max_rules = args->max_rules,
                                                 .max_len = args->rules.max_len,
                                                 .alpha = args->rules.alpha},
                          &result));
    else if (all->data)
        check(gfp_minority_report(call, all->data, &args->target, &args->rules, &result));
    else
        check(gfp_minority_report_partitioned(call, &partitions, &args->target, &args->rules,
                                              &result));
    for (size_t k = 0; k < result->classes.size; k++)
        say("Class %s: %lld of %lld rows (%.3g%%).",
            result->consequent_names.bytes + result->consequent_names.offsets[k],
            (long long)result->consequent_count[k], (long long)result->total,
            100 * (double)result->consequent_count[k] / (double)result->total);
    return result;
}

void run_command(const arguments *args) {
    input_file input, list;
    input_open(&input, args->path);
    output_check(args->output_path, &input);
    if (args->command == COUNT)
        input_open(&list, args->itemsets_path), output_check(args->output_path, &list);
    rows all = open_rows(args, &input);
    gfp_result *result = args->command == COUNT      ? count_listed(args, &all, &list)
                         : args->command == ITEMSETS ? find_itemsets(args, all.data)
                                                     : find_rules(args, &all);
    output_file output = output_open(args->output_path);
    check(gfp_write(&console.call, result, args->format, &(gfp_sink){output_write, &output}));
    output_commit(&output, true);
    say("%zu %s%s in %.2f s.", result->sets.size, result->consequent ? "rule" : "itemset",
        result->sets.size == 1 ? "" : "s", console_seconds());
    if (args->command == COUNT) free((void *)result->count);
    gfp_free(result);
    gfp_free(all.data);
}
