#include "cli/applying.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

/* A row of a block takes about this many bits, so as many rules double the memory. */
#define BITS_PER_ROW 240
#define SCORED_BLOCK_BYTES ((size_t)16 << 20)

/* What is not guessed is as it was then. A layout that is given now rules out the long one. */
static void read_as_before(gfp_read_options *read, const gfp_read_options *before) {
    if (!read->skip) read->skip = before->skip;
    if (read->item || read->schema.layout) return;
    read->transaction = before->transaction;
    read->item = before->item;
}

static bool is_name_character(char c) {
    return isalnum((unsigned char)c) || c == '_' || c == '.' || c & 0x80;
}

/* Whether the target is that column, or a condition or a metric that names it. */
static bool mentions(const char *target, const char *name) {
    for (const char *at = target; *name && (at = strstr(at, name)); at++)
        if ((at == target || !is_name_character(at[-1])) && !is_name_character(at[strlen(name)]))
            return true;
    return false;
}

/* The library applies the coding to the items' columns, but not to the target's. */
static void add_target_missing(gfp_schema *asked, const gfp_schema *coding, const char *target) {
    gfp_column_plan *plans = allocate(asked->n_columns + coding->n_columns, sizeof *plans);
    for (size_t k = 0; k < asked->n_columns; k++) plans[k] = asked->columns[k];
    for (size_t k = 0; k < coding->n_columns; k++) {
        gfp_column_plan fitted = coding->columns[k];
        if (fitted.missing.size && mentions(target, fitted.name))
            plans[asked->n_columns++] =
                (gfp_column_plan){.name = fitted.name, .missing = fitted.missing};
    }
    asked->columns = plans;
}

gfp_result *load_rules(arguments *args, input_file *saved) {
    gfp_result *rules;
    check(gfp_load(&console.call, &saved->source, &rules));
    if (!rules->consequent && !rules->segments)
        die(EXIT_DATA, "%s holds itemsets, not rules: make rules with explain or rules.",
            saved->source.name);
    const gfp_schema *coding = &rules->schema;
    gfp_read_options *read = &args->read;
    bool has_names = false;
    for (size_t k = 0; k < coding->n_columns; k++)
        has_names |=
            coding->columns[k].name[0] != 'c' || atol(coding->columns[k].name + 1) != (long)k + 1;
    if (!read->schema.layout && !read->item && coding->layout >= GFP_TABLE)
        read->schema.layout = GFP_TABLE;
    if (!read->header && has_names) read->header = GFP_HEADER;
    if (!read->missing) read->missing = rules->missing;
    if (rules->reading) read_as_before(read, rules->reading);
    const char *target = args->target.name ? args->target.name : rules->target;
    if (args->command != SCORE && target) add_target_missing(&read->schema, coding, target);
    read->keeps_empty_rows = args->command == SCORE;
    if (args->command == SCORE && rules->overlaps && isnan(rules->unmatched_rate)) {
        say("These rules are a selection from a long list, so a row that matches none gets the "
            "class's overall rate. For its exact rate, score with the result of evaluate.");
        rules->unmatched_rate = (double)rules->consequent_count[0] / (double)rules->total;
    }
    return rules;
}

static gfp_query query_for(const gfp_result *rules) {
    return (gfp_query){.sets = rules->sets, .names = rules->names, .schema = &rules->schema};
}

/* Format version 1 kept no coding for one-hot data, whose items are a table's columns. */
static void check_layout(const gfp_result *rules, const gfp_data *data) {
    if (rules->schema.layout || !data || !gfp_data_describe(data).is_table) return;
    gfp_texts columns = gfp_data_describe(data).names;
    for (size_t k = 0; k < columns.size; k++)
        if (rules->names.size &&
            strcmp(columns.bytes + columns.offsets[k], rules->names.bytes) == 0)
            return;
    die(EXIT_DATA, "These rules are on baskets, but the file reads as a table: give --transaction "
                   "and --item for a long file, or --layout baskets.");
}

/* Rules with no saved target have it only in their consequent: `target=class`, or it alone. */
static const char *target_of(const arguments *args, const gfp_result *rules) {
    static char name[1024];
    bool is_other =
        args->target.name && (!rules->target || strcmp(args->target.name, rules->target));
    if (is_other || !rules->classes.size) return args->target.name;
    if (rules->condition) return rules->condition;
    const char *consequent = rules->consequent_names.bytes, *value = rules->classes.bytes;
    size_t size = strlen(consequent), cut = strlen(value) + 1;
    if (strcmp(consequent, value) == 0 || strcmp(consequent, "other") == 0 || size >= sizeof name)
        die(EXIT_USAGE, "These rules do not name their target: give it with --target NAME.");
    if (size > cut && consequent[size - cut] == '=' &&
        strcmp(consequent + size - cut + 1, value) == 0)
        size -= cut;
    return memcpy(name, consequent, size);
}

static gfp_result *evaluate_segments(const arguments *args, const gfp_result *segments, rows *all,
                                     rows *before) {
    if (segments->segments->is_change && !before)
        die(EXIT_USAGE,
            "These are the segments of a change: give the earlier rows with --against.");
    gfp_query query = query_for(segments);
    query.target = args->target.name ? &args->target : NULL;
    gfp_partitions later = partitions_of(all), earlier = partitions_of(before ? before : all);
    gfp_result *counted;
    check(gfp_evaluate_segments(&console.call, before ? &earlier : NULL, &later, segments, &query,
                                &counted));
    return counted;
}

gfp_result *evaluate_rules(const arguments *args, gfp_result *rules, rows *all, rows *before) {
    if (before && !(rules->segments && rules->segments->is_change))
        die(EXIT_USAGE,
            "--against is for the segments of a change, and these are not: leave it out.");
    if (rules->segments) return evaluate_segments(args, rules, all, before);
    size_t n_given = args->target.positive.size;
    gfp_data *sample = all->data ? NULL : first_block(all);
    check_layout(rules, sample ? sample : all->data);
    gfp_free(sample);
    if (!rules->classes.size && (args->target.name || n_given))
        die(EXIT_USAGE, "These are ordinary rules, so they take no --target or --positive.");
    if (n_given && n_given != rules->classes.size)
        die(EXIT_USAGE, "These rules have %zu class(es): give as many --positive values.",
            rules->classes.size);
    if (n_given) rules->classes = args->target.positive;
    gfp_target target = {.name = target_of(args, rules), .positive = rules->classes};
    /* The rules then name the outcome that they are counted for. */
    if (rules->condition && target.name != rules->condition && rules->classes.size == 1 &&
        strcmp(rules->consequent_names.bytes, rules->condition) == 0) {
        static uint64_t ends[2];
        ends[1] = strlen(target.name) + 1;
        rules->consequent_names = (gfp_texts){1, ends, target.name};
        rules->condition = NULL;
    }
    gfp_query query = query_for(rules);
    query.target = target.name ? &target : NULL;
    gfp_partitions partitions = partitions_of(all);
    gfp_result *counted;
    check(gfp_evaluate(&console.call, &partitions, rules, &query, &counted));
    return counted;
}

size_t write_scores(const arguments *args, const gfp_result *rules, rows *all,
                    output_file *output) {
    gfp_call *call = &console.call;
    gfp_query query = query_for(rules);
    gfp_sink sink = {output_write, output};
    if (all->data) {
        check(gfp_write_scores(call, all->data, &query, rules, args->format, true, &sink));
        return gfp_data_describe(all->data).n_rows;
    }
    size_t budget = all->memory / 3 < SCORED_BLOCK_BYTES ? all->memory / 3 : SCORED_BLOCK_BYTES,
           block_bytes = 1 + budget / (1 + rules->sets.size / BITS_PER_ROW), n_rows = 0;
    bool is_first = true;
    for (gfp_data *block; (block = next_rows(all, block_bytes)); gfp_free(block)) {
        size_t n_new = gfp_data_describe(block).n_rows;
        if (!n_new && !is_first) continue;
        if (n_new || all->table.n_files == 1) check_layout(rules, block);
        check(gfp_write_scores(call, block, &query, rules, args->format, is_first, &sink));
        is_first = false;
        n_rows += n_new;
    }
    return n_rows;
}
