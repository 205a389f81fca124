/* gfp fpgrowth: Borgelt's input, options and output over this library's miner. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/borgelt/appearances.h"
#include "cli/borgelt/information.h"
#include "cli/borgelt/options.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/files.h"

typedef struct {
    borgelt_options options;
    gfp_texts names;
    unsigned char *places; /* per item */
    gfp_data *data;
    int64_t total, min_count;
    output_file output; /* its stream is NULL without an OUTFILE */
    char *line;
    long long n_written;
} miner;

static gfp_result *read_records(const char *path, const gfp_syntax *syntax,
                                const char *output_path) {
    input_file input;
    gfp_result *records;
    input_open(&input, path);
    output_check(output_path, &input);
    check(gfp_read_records(&console.call, &input.source, syntax, &records));
    return records;
}

static void load(miner *run, const gfp_result *rows) {
    size_t n_items = rows->names.size;
    run->names = rows->names;
    run->places = memset(allocate(n_items, 1), IN_BODY | IN_HEAD, n_items);
    if (run->options.appearances_path) {
        gfp_syntax syntax = run->options.syntax;
        syntax.weighted = false;
        gfp_result *file =
            read_records(run->options.appearances_path, &syntax, run->options.output_path);
        if (!apply_appearances(&console.call, file, &rows->names, run->places))
            check(GFP_BAD_INPUT);
        gfp_free(file);
        if (run->options.target != 'r')
            say("-R has no effect: appearances apply to rules only."),
                memset(run->places, IN_BODY | IN_HEAD, n_items);
    }
    uint32_t *recode = allocate(n_items, sizeof *recode);
    for (uint32_t item = 0; item < n_items; item++)
        recode[item] = run->places[item] ? item : UINT32_MAX;
    check(gfp_data_from_lists(&console.call, &rows->sets, recode, (uint32_t)n_items,
                              &(gfp_data_options){.weights = rows->count}, &run->data));
    free(recode);
    run->total = gfp_data_describe(run->data).total;
    check(
        gfp_threshold_count(&console.call, &run->options.support, run->total, -1, &run->min_count));
}

static char *put_name(const miner *run, char *out, uint32_t item) {
    size_t size = run->names.offsets[item + 1] - run->names.offsets[item] - 1;
    return (char *)memcpy(out, run->names.bytes + run->names.offsets[item], size) + size;
}

/* `head` is a position in `items`, or `size` for an itemset. */
static void write_line(miner *run, const uint32_t *items, uint32_t size, uint32_t head,
                       figures of) {
    if (size < run->options.min_size || size > run->options.max_size) return;
    run->n_written++;
    if (!run->output.stream) return;
    char *out = head < size
                    ? stpcpy(put_name(run, run->line, items[head]), run->options.implication)
                    : run->line;
    for (uint32_t k = 0, n_put = 0; k < size; k++)
        if (k != head)
            out = put_name(run, n_put++ ? stpcpy(out, run->options.item_separator) : out, items[k]);
    of.total = run->total, of.size = size;
    out = put_information(out, run->options.information, &of);
    *out++ = '\n';
    output_write(&run->output, run->line, (size_t)(out - run->line));
}

static char *put_ending(void *user, char *out, uint32_t size, int64_t count) {
    const miner *run = user;
    if (size < run->options.min_size) return NULL;
    out = put_information(out, run->options.information,
                          &(figures){.whole = count, .total = run->total, .size = size});
    *out++ = '\n';
    return out;
}

static void write_empty_set(miner *run) {
    gfp_result *items;
    check(gfp_data_items(&console.call, run->data, &items));
    int64_t most = 0, hidden_by = run->options.target == 'c' ? run->total : run->min_count;
    for (size_t item = 0; item < items->sets.size; item++)
        most = items->count[item] > most ? items->count[item] : most;
    gfp_free(items);
    if (run->total >= run->min_count && (run->options.target == 's' || most < hidden_by))
        write_line(run, NULL, 0, 0, (figures){.whole = run->total});
}

static void write_itemsets(miner *run) {
    char target = run->options.target;
    gfp_itemset_options options = {.threshold = {GFP_MIN_COUNT, 0, run->min_count},
                                   .max_len = run->options.max_size,
                                   .kind = target == 's'   ? GFP_ALL
                                           : target == 'c' ? GFP_CLOSED
                                                           : GFP_MAXIMAL};
    if (run->options.min_size == 0) write_empty_set(run);
    if (run->options.max_size == 0) return;
    gfp_line_style style = {run->names, run->options.item_separator, put_ending, run,
                            information_size(run->options.information)};
    gfp_sink sink = {output_write, &run->output};
    int64_t n_lines;
    check(gfp_write_itemsets(&console.call, run->data, &options, &style,
                             run->output.stream ? &sink : NULL, &n_lines));
    run->n_written += n_lines;
}

static void write_rules_of(miner *run, const gfp_result *sets, const gfp_index *index, size_t set) {
    const uint32_t *items = sets->sets.items + sets->sets.offsets[set];
    uint32_t size = (uint32_t)(sets->sets.offsets[set + 1] - sets->sets.offsets[set]),
             n_head_only = 0;
    for (uint32_t k = 0; k < size; k++) n_head_only += !(run->places[items[k]] & IN_BODY);
    for (uint32_t head = 0; head < size; head++) {
        unsigned places = run->places[items[head]];
        if (!(places & IN_HEAD) || n_head_only > !(places & IN_BODY)) continue;
        figures of = {.whole = sets->count[set],
                      .body = size > 1 ? sets->count[gfp_index_find(index, items, size, head)]
                                       : run->total};
        if (of.body < run->min_count ||
            (double)of.whole / (double)of.body < run->options.confidence)
            continue;
        of.head = sets->count[gfp_index_find(index, items + head, 1, 1)];
        write_line(run, items, size, head, of);
    }
}

/* Without -o only the body must be frequent, so the whole may be rarer by the confidence. */
static void write_rules(miner *run) {
    int64_t least =
        run->options.whole_support
            ? run->min_count
            : (int64_t)fmax(ceil((double)run->min_count * run->options.confidence * (1 - 1e-12)),
                            1);
    gfp_itemset_options options = {.threshold = {GFP_MIN_COUNT, 0, least},
                                   .max_len = run->options.max_size};
    gfp_result *sets;
    gfp_index *index;
    if (run->options.max_size == 0) return;
    console.call.max_results = INT64_MAX;
    check(gfp_frequent_itemsets(&console.call, run->data, &options, &sets));
    check(gfp_index_create(&console.call, &sets->sets, &index));
    for (size_t set = 0; set < sets->sets.size; set++) write_rules_of(run, sets, index, set);
    gfp_free(index);
    gfp_free(sets);
}

void run_fpgrowth(int argc, char **argv) {
    miner run = {.options = parse_borgelt_options(argc, argv)};
    const borgelt_options *options = &run.options;
    gfp_result *rows = read_records(options->input_path, &options->syntax, options->output_path);
    load(&run, rows);
    say("Read %s: %zu transactions, %zu items.", options->input_path, rows->sets.size,
        run.names.size);
    if (options->output_path) run.output = output_open(options->output_path);
    for (size_t item = 0;
         run.output.stream && item < run.names.size && isatty(fileno(run.output.stream)); item++)
        blank_controls((char *)run.names.bytes + run.names.offsets[item]);
    run.line = allocate(run.names.offsets[run.names.size] +
                            run.names.size * strlen(options->item_separator) +
                            strlen(options->implication) + information_size(options->information),
                        1);
    if (options->target == 'r')
        write_rules(&run);
    else
        write_itemsets(&run);
    if (run.output.stream) output_commit(&run.output, false);
    say("%lld %s in %.2f s%s.", run.n_written, options->target == 'r' ? "rule(s)" : "set(s)",
        console_seconds(), options->output_path ? "" : "; nothing is written without an OUTFILE");
    free(run.line);
    free(run.places);
    gfp_free(run.data);
    gfp_free(rows);
}
