#include "cli/input_rows.h"

#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

#define DEFAULT_MEMORY ((size_t)1 << 30)
/* Small cells take about this many times their text once they are loaded and mined. */
#define GROWTH_IN_MEMORY 4
#define TEXT_PER_PACKED_BYTE 8
/* Larger blocks are no faster. */
#define MAX_BLOCK_BYTES ((size_t)64 << 20)
#define KEY_BLOCK_BYTES ((size_t)16 << 20)
#define LEAST(a, b) ((a) < (b) ? (a) : (b))

/* ---- Streaming ------------------------------------------------------------------------------ */

static bool selects(const rows *all) {
    return all->selection.where.size || all->selection.weights;
}

gfp_data *next_rows(rows *all, size_t memory) {
    gfp_data *block = table_next(&all->table, memory), *chosen;
    if (!block || !selects(all)) return block;
    /* An empty file has no columns to choose or weigh by. */
    gfp_data_info info = gfp_data_describe(block);
    if (!info.n_rows && !info.is_table) return block;
    check(gfp_data_select(&console.call, (const gfp_data *[]){block}, 1, &all->selection, &chosen));
    gfp_free(block);
    return chosen;
}

gfp_data *first_block(rows *all) {
    void (*note)(gfp_call *, const char *) = console.call.note;
    console.call.note = NULL;
    table_rewind(&all->table);
    gfp_data *block = table_next(&all->table, LEAST(all->memory / 3, MAX_BLOCK_BYTES));
    console.call.note = note;
    return block;
}

static bool fold(void *user, gfp_pass *pass) {
    rows *all = user;
    gfp_call *call = &console.call;
    void (*note)(gfp_call *, const char *) = call->note;
    if (all->n_passes++) call->note = NULL;
    console.pass = all->n_passes;
    table_rewind(&all->table);
    long long n_rows = 0;
    for (gfp_data *block; (block = next_rows(all, LEAST(all->memory / 3, MAX_BLOCK_BYTES)));
         gfp_free(block)) {
        gfp_data_info info = gfp_data_describe(block);
        if (console.pass == 1 && n_rows == 0 && info.n_rows)
            say("Streaming %s. First block: %s.", all->table.name, info.description);
        n_rows += (long long)info.n_rows;
        check(gfp_pass_add(call, pass, block));
        /* A block may be done before the library would report. */
        if (call->progress) call->progress(call, "", 0);
    }
    if (!n_rows && all->selection.where.size)
        die(EXIT_DATA, "No row meets --where: check its spelling and its case.");
    say("Pass %d: %lld rows.", console.pass, n_rows);
    console.pass = 0;
    console.pass_share = 0;
    call->note = note;
    return true;
}

gfp_partitions partitions_of(rows *all) {
    return (gfp_partitions){
        .user = all, .memory = all->memory / 3, .spools = true, .whole = all->data, .fold = fold};
}

/* ---- Loading -------------------------------------------------------------------------------- */

/* A basket of the long layout may be in several files, and --where chooses among its lines. */
static void read_as_lines(gfp_read_options *options) {
    options->schema = (gfp_schema){.layout = GFP_TABLE};
    options->transaction = (gfp_texts){0};
    options->item = NULL;
}

/* False if the rows took half of the room, as the search needs the rest. */
static bool load(rows *all, const arguments *args, uint64_t room) {
    input_table *table = &all->table;
    gfp_row_choice selection = all->selection;
    bool is_plain = table->n_files == 1 && !selects(all);
    if (!is_plain && args->read.item && args->read.transaction.size) {
        read_as_lines(&table->options);
        selection.long_layout = &args->read;
    }
    if (table->n_files > 1) table_declare_columns(table, KEY_BLOCK_BYTES);
    table->least_room = room / 2 + 1;
    gfp_data **parts = allocate(table->n_files, sizeof *parts), *empty = NULL;
    size_t n_parts = 0;
    for (gfp_data *part; (part = table_next(table, 0));) {
        gfp_data **place = gfp_data_describe(part).n_rows ? parts + n_parts++ : &empty;
        gfp_free(*place);
        *place = part;
    }
    table->least_room = 0;
    if (n_parts)
        gfp_free(empty);
    else
        parts[n_parts++] = empty;
    if (!table->is_out_of_room && is_plain) {
        all->data = parts[--n_parts];
    } else if (!table->is_out_of_room) {
        gfp_status status = gfp_data_select(&console.call, (const gfp_data *const *)parts, n_parts,
                                            &selection, &all->data);
        if (status != GFP_NO_MEMORY) check(status);
    }
    while (n_parts) gfp_free(parts[--n_parts]);
    free(parts);
    if (all->data) say("Read %s: %s.", table->name, gfp_data_describe(all->data).description);
    return all->data;
}

/* ---- Choosing between them ------------------------------------------------------------------ */

/* What keeps the rows from being streamed, or NULL. */
static const char *needs_all_rows(const arguments *args) {
    if (args->read.item) return "the long layout: group its lines into baskets first";
    if (args->rules.alpha && args->rules.correction == GFP_PERMUTATION)
        return "--correction permutation: use bonferroni";
    return NULL;
}

static bool has_pipe(const input_table *table) {
    for (const table_file *file = table->files; file < table->files + table->n_files; file++)
        if (file->input && !file->input->status.is_regular && !file->input->is_folder) return true;
    return false;
}

static bool should_stream(rows *all, const arguments *args, uint64_t room) {
    if (args->command == SCORE) return !args->read.item;
    const input_file *first = table_input(&all->table, 0);
    uint64_t size = (uint64_t)(all->table.n_files == 1 ? first->status.size : all->table.size);
    if (first->converter[0]) size *= TEXT_PER_PACKED_BYTE;
    if (args->memory)
        return has_pipe(&all->table) || first->is_folder || size > all->memory / GROWTH_IN_MEMORY;
    /* Itemsets and ordinary rules are much quicker to find in memory, so they stay there if they
     * can.
     */
    bool prefers_whole =
        args->command == ITEMSETS || (args->command == RULES && !args->target.name);
    return !needs_all_rows(args) && !prefers_whole &&
           (size > DEFAULT_MEMORY || size > room / GROWTH_IN_MEMORY);
}

void open_rows(rows *all, const arguments *args, const char *const *words, size_t n_words) {
    uint64_t room = gfp_available_memory();
    *all = (rows){.selection = {.where = args->where, .weights = args->weights},
                  .memory = args->memory ? args->memory : DEFAULT_MEMORY};
    all->memory = (size_t)LEAST(all->memory, room / 2 + 3);
    input_table *table = &all->table;
    table_open(table, args, words, n_words);
    if (!should_stream(all, args, room)) {
        if (load(all, args, room)) return;
        if (needs_all_rows(args))
            die(EXIT_DATA,
                "%s does not fit in the %llu MB of memory that are available, and streaming is not "
                "offered for %s.",
                table->name, (unsigned long long)(room >> 20), needs_all_rows(args));
        if (has_pipe(table))
            die(EXIT_DATA,
                "%s does not fit in the %llu MB of memory that are available: give --memory %zuM "
                "to "
                "stream it.",
                table->name, (unsigned long long)(room >> 20), (all->memory >> 20) + 1);
        table_rewind(table);
    }
    all->selection.is_block = true;
    table->is_read_again |= args->command != SCORE;
    table_declare_columns(table, LEAST(all->memory / 8, KEY_BLOCK_BYTES));
}
