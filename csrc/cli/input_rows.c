#include "cli/input_rows.h"

#include <string.h>

#include "cli/console.h"
#include "cli/converters.h"

#define DEFAULT_MEMORY ((size_t)1 << 30)
/* Small cells take about this many times their text once they are loaded and mined. */
#define GROWTH_IN_MEMORY 4
#define KEY_BLOCK_BYTES ((size_t)16 << 20)
#define TEXT_PER_PACKED_BYTE 8

static bool should_stream(const arguments *args, const input_file *input) {
    if (args->command == SCORE) return !args->read.item;
    bool is_offered = args->command & (COUNT | EVALUATE | EXPLAIN) ||
                      (args->command == RULES && args->target.name);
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
            args->command == RULES ? "rules with no --target" : "itemsets", input->source.name);
    return must;
}

static bool may_have_json_objects(input_file *input, size_t n_skipped) {
    const char *head = input_peek(input), *brace = strchr(head, '{');
    /* Only blank space or a byte order mark stands before the first object. */
    return brace && (n_skipped ? strstr(head, "\n{") != NULL
                               : head + strspn(head, " \t\r\n\xEF\xBB\xBF\xFF\xFE") == brace);
}

/* A key of JSON Lines may first occur on any line, and all blocks need the same columns. So one
 * pass finds the keys, and a plan for each declares it. */
static void declare_columns(input_file *input, gfp_read_options *options, size_t memory) {
    gfp_read_options plain = *options;
    plain.schema = (gfp_schema){.layout = options->schema.layout};
    gfp_call *call = &console.call;
    void (*note)(gfp_call *, const char *) = call->note;
    gfp_reader *reader;
    gfp_data *last = NULL;
    input_spool(input);
    call->note = NULL;
    check(gfp_reader_open(call, &input->source, &plain, &reader));
    for (gfp_data *block;; last = block) {
        check(gfp_reader_next(call, reader, memory, &block));
        if (!block) break;
        gfp_free(last);
    }
    gfp_free(reader);
    call->note = note;
    input_rewind(input);
    /* The plans borrow their names from the last block, so it stays. */
    gfp_data_info info = gfp_data_describe(last);
    gfp_schema *schema = &options->schema;
    size_t n = info.is_table ? info.names.size : 0;
    gfp_column_plan *plans = allocate(n + schema->n_columns, sizeof *plans);
    for (size_t k = 0; k < n; k++) plans[k].name = info.names.bytes + info.names.offsets[k];
    for (size_t k = 0; k < schema->n_columns; k++) plans[n + k] = schema->columns[k];
    schema->n_columns += n;
    schema->columns = plans;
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
        size_t block_bytes = opened.stream.memory / 8;
        if (!options->separator && !options->item && may_have_json_objects(input, options->skip))
            declare_columns(input, options,
                            block_bytes < KEY_BLOCK_BYTES ? block_bytes : KEY_BLOCK_BYTES);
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
