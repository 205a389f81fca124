#include "cli/input_rows.h"

#include "cli/console.h"
#include "cli/converters.h"

#define DEFAULT_MEMORY ((size_t)1 << 30)
/* Small cells take about this many times their text once they are loaded and mined. */
#define GROWTH_IN_MEMORY 4
#define TEXT_PER_PACKED_BYTE 8

static bool should_stream(const arguments *args, const input_file *input) {
    if (args->command == SCORE) return !args->read.item;
    bool is_offered =
        args->command & (COUNT | EVALUATE) || (args->command == RULES && args->target.name);
    bool can = is_offered && !args->read.item &&
               !(args->rules.alpha && args->rules.correction == GFP_PERMUTATION);
    uint64_t size = input->converter[0] ? TEXT_PER_PACKED_BYTE * (uint64_t)input->status.size
                                        : (uint64_t)input->source.size;
    if (!args->memory) return can && size > DEFAULT_MEMORY;
    bool must = !input->status.is_regular || size > args->memory / GROWTH_IN_MEMORY;
    if (must && !is_offered)
        die(EXIT_USAGE,
            "Streaming is not offered for %s, and %s may not fit in --memory: leave that out, or "
            "use a sample of the rows.",
            args->command == EXPLAIN ? "explain"
            : args->command == RULES ? "rules with no --target"
                                     : "itemsets",
            input->source.name);
    return must;
}

rows open_rows(const arguments *args, input_file *input) {
    /* The options are adjusted to the file, and explain may have two. */
    gfp_read_options *options =
        args->command == EXPLAIN ? allocate(1, sizeof *options) : (gfp_read_options *)&args->read;
    *options = args->read;
    rows opened = {NULL, {input, options, args->memory ? args->memory : DEFAULT_MEMORY}};
    input_convert(input, args->sheet, options);
    if (should_stream(args, input)) {
        if (args->command != SCORE) input_spool(input);
        return opened;
    }
    gfp_reader *reader;
    check(gfp_reader_open(&console.call, &input->source, options, &reader));
    check(gfp_reader_next(&console.call, reader, 0, &opened.data));
    gfp_free(reader);
    say("Read %s: %s.", input->source.name, gfp_data_describe(opened.data).description);
    return opened;
}

void count_in_rows(rows *all, const gfp_query *query, int64_t *counts) {
    gfp_partitions partitions = stream_partitions(&all->stream);
    check(all->data ? gfp_count(&console.call, all->data, query, counts)
                    : gfp_count_partitioned(&console.call, &partitions, query, counts));
}
