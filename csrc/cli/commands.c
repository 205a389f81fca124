/* Every command but fpgrowth. */
#include "cli/commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/applying.h"
#include "cli/console.h"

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
static bool is_saved(const char *path) {
    const char *ending = strrchr(path, '.');
    return ending && strcmp(ending, ".gfp") == 0;
}

static gfp_result *listed_itemsets(const arguments *args, rows *all, input_file *list) {
    gfp_result *result;
    if (is_saved(args->second_path)) {
        check(gfp_load(&console.call, &list->source, &result));
        if (result->consequent || result->segments)
            die(EXIT_DATA, "%s holds rules, not itemsets: count them with evaluate.",
                list->source.name);
        return result;
    }
    gfp_data *sample = all->data ? NULL : first_block(all);
    check(gfp_read_itemsets(&console.call, &list->source, args->read.encoding,
                            sample ? sample : all->data, &result));
    gfp_free(sample);
    return result;
}

static gfp_result *count_listed(const arguments *args, rows *all, input_file *list) {
    gfp_result *result = listed_itemsets(args, all, list);
    /* One more set, the empty one, counts the rows. */
    size_t n = result->sets.size;
    uint64_t *offsets =
        memcpy(allocate(n + 2, sizeof *offsets), result->sets.offsets, (n + 1) * sizeof *offsets);
    offsets[n + 1] = offsets[n];
    int64_t *counts = allocate(n + 1, sizeof *counts);
    gfp_query query = {
        .sets = {n + 1, offsets, result->sets.items},
        .names = result->names,
        .schema = result->schema.n_columns ? &result->schema : NULL,
        .seen = is_saved(args->second_path) ? NULL : allocate(result->names.size, sizeof(bool))};
    gfp_partitions partitions = partitions_of(all);
    check(gfp_count_partitioned(&console.call, &partitions, &query, counts));
    if (query.seen) report_unseen(&result->names, query.seen);
    free(offsets);
    free(query.seen);
    result->count = counts;
    result->total = counts[n];
    return result;
}

/* A query for one set of these names, or NULL if there are none. It lasts as long as the process.
 */
static const gfp_query *set_of(const gfp_texts *names) {
    static struct {
        gfp_query query;
        uint64_t offsets[2];
    } sets[2], *next = sets;
    if (!names->size) return NULL;
    uint32_t *items = allocate(names->size, sizeof *items);
    for (uint32_t k = 0; k < names->size; k++) items[k] = k;
    next->offsets[1] = names->size;
    next->query = (gfp_query){.sets = {1, next->offsets, items}, .names = *names};
    return &next++->query;
}

static gfp_result *find_itemsets(const arguments *args, rows *all) {
    gfp_itemset_options options = {
        args->rules.threshold,     args->rules.max_len, args->kind,          args->levelwise,
        set_of(&args->containing), args->rules.top,     args->rules.min_len, .proposes = true};
    gfp_result *result;
    gfp_partitions partitions = partitions_of(all);
    check(gfp_frequent_itemsets_partitioned(&console.call, &partitions, &options, &result));
    return result;
}

static gfp_result *explain_rows(const arguments *args, rows *all, rows *before) {
    gfp_explain_options options = args->explain;
    options.max_len = args->rules.max_len;
    options.alpha = args->rules.alpha;
    options.seed = args->rules.seed;
    options.min_count = args->rules.threshold.count;
    options.min_lift = args->rules.min_lift;
    gfp_partitions other = partitions_of(all);
    gfp_result *result;
    if (!before) {
        check(gfp_explain_partitioned(&console.call, &other, &args->target, &options, &result));
        return result;
    }
    gfp_partitions first = partitions_of(before);
    check(gfp_compare_partitioned(&console.call, &first, &other,
                                  args->target.name ? &args->target : NULL, &options, &result));
    return result;
}

static gfp_result *find_rules(const arguments *args, rows *all) {
    gfp_call *call = &console.call;
    gfp_rule_options options = args->rules;
    options.antecedent = set_of(&args->antecedent);
    options.consequent = set_of(&args->consequent);
    /* Only a saved file and SQL hold the score of mined rules, which costs another count. */
    options.counts_unmatched = args->saves || args->format == GFP_FORMAT_SQL;
    gfp_partitions partitions = partitions_of(all);
    gfp_result *result;
    check(args->target.name
              ? gfp_minority_report_partitioned(call, &partitions, &args->target, &options, &result)
              : gfp_association_rules_partitioned(call, &partitions, &options, &result));
    return result;
}

static void tell_classes(const gfp_result *result) {
    if (result->segments) return;
    for (size_t k = 0; k < result->classes.size; k++)
        say("Class %s: %lld of %lld rows (%.3g%%).",
            result->consequent_names.bytes + result->consequent_names.offsets[k],
            (long long)result->consequent_count[k], (long long)result->total,
            100 * (double)result->consequent_count[k] /
                (double)(result->total ? result->total : 1));
    if (result->holdout)
        say("Held out: %lld more rows, %lld of them in the class.",
            (long long)result->holdout->total, (long long)result->holdout->consequent_count[0]);
}

/* SQL has the user's text as it is, which a terminal must not act on. */
static bool write_harmlessly(void *output, const char *bytes, size_t size) {
    for (size_t at = 0, length; at < size; at += length + 1) {
        const char *end = memchr(bytes + at, '\n', size - at);
        length = end ? (size_t)(end - bytes) - at : size - at;
        char *line = memcpy(allocate(length + 1, 1), bytes + at, length);
        blank_controls(line);
        line[length] = '\n';
        output_write(output, line, length + (end != NULL));
        free(line);
    }
    return true;
}

static void write_result(const arguments *args, const gfp_result *result, output_file *output) {
    gfp_call *call = &console.call;
    size_t width = output->terminal_width;
    gfp_sink sink = {width && args->format == GFP_FORMAT_SQL ? write_harmlessly : output_write,
                     output};
    const char *no_colour = getenv("NO_COLOR"), *terminal = getenv("TERM");
    bool has_colour = !(no_colour && *no_colour) && !(terminal && strcmp(terminal, "dumb") == 0);
    if (args->saves && width) die(EXIT_USAGE, "A saved result is not text: give -o NAME.gfp.");
    check(args->saves ? gfp_save(call, result, &sink)
          : width && args->format == GFP_FORMAT_TEXT
              ? gfp_write_for_terminal(call, result, width, has_colour, &sink)
              : gfp_write(call, result, args->format, &sink));
}

static gfp_result *result_of(const arguments *args, rows *all, rows *before, input_file *second,
                             gfp_result *saved) {
    switch (args->command) {
    case EXPLAIN:
        return explain_rows(args, all, before);
    case EVALUATE:
        return evaluate_rules(args, saved, all, before);
    case COUNT:
        return count_listed(args, all, second);
    case ITEMSETS:
        return find_itemsets(args, all);
    default:
        return find_rules(args, all);
    }
}

static void keep_options(const arguments *args, gfp_result *result) {
    result->missing = args->read.missing;
    result->reading = &args->read;
    if (args->target.name) result->target = args->target.name;
}

void run_command(arguments *args) {
    static input_file second;
    static rows all, baseline;
    if (!args->memory) gfp_program_keep_memory();
    if (args->second_path) {
        input_open(&second, args->second_path);
        output_check(args->output_path, &second);
    }
    gfp_result *saved = args->command & (EVALUATE | SCORE) ? load_rules(args, &second) : NULL;
    rows *before = args->baseline_path ? &baseline : NULL;
    open_rows(&all, args, args->paths, args->n_paths);
    if (before) open_rows(before, args, &args->baseline_path, 1);
    gfp_result *result =
        args->command == SCORE ? NULL : result_of(args, &all, before, &second, saved);
    if (result) {
        keep_options(args, result);
        tell_classes(result);
    }
    output_file output = output_open(args->output_path);
    size_t size = result ? (write_result(args, result, &output), result->sets.size)
                         : write_scores(args, saved, &all, &output);
    output_commit(&output, true);
    say("%zu %s%s in %.2f s.", size,
        !result              ? "score"
        : result->segments   ? "segment"
        : result->consequent ? "rule"
                             : "itemset",
        size == 1 ? "" : "s", console_seconds());
    if (args->command == COUNT) free((void *)result->count);
    gfp_free(result);
    gfp_free(saved);
    gfp_free(all.data);
    gfp_free(baseline.data);
}
