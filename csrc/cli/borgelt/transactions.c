#include "cli/borgelt/transactions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/borgelt/appearances.h"
#include "cli/console.h"
#include "cli/output_file.h"

static gfp_result *read_records(const char *path, const gfp_syntax *syntax,
                                const borgelt_options *options) {
    input_file input;
    gfp_result *records;
    input_open(&input, path);
    output_check(options->output_path, &input);
    output_check(options->spectrum_path, &input);
    check(gfp_read_records(&console.call, &input.source, syntax, &records));
    return records;
}

static void restrict_items(transactions *rows, const borgelt_options *options) {
    gfp_syntax syntax = options->syntax;
    syntax.weighted = false;
    gfp_result *file = read_records(options->appearances_path, &syntax, options);
    const gfp_texts *names = &rows->records->names;
    if (!(options->target == 'r'
              ? apply_appearances(&console.call, file, names, rows->places)
              : apply_selection(&console.call, file, names, rows->places, rows->positions)))
        check(GFP_BAD_INPUT);
    gfp_free(file);
}

static void make_data(transactions *rows) {
    uint32_t *recode = allocate(rows->n_items, sizeof *recode);
    for (uint32_t item = 0; item < rows->n_items; item++)
        recode[item] = rows->places[item] ? item : UINT32_MAX;
    check(gfp_data_from_lists(&console.call, &rows->records->sets, recode, (uint32_t)rows->n_items,
                              &(gfp_data_options){.weights = rows->records->count}, &rows->data));
    free(recode);
    rows->total = gfp_data_describe(rows->data).total;
}

static void count_items(transactions *rows) {
    gfp_result *items;
    check(gfp_data_items(&console.call, rows->data, &items));
    rows->counts = allocate(rows->n_items, sizeof *rows->counts);
    for (size_t k = 0; k < items->sets.size; k++)
        rows->counts[items->sets.items[k]] = items->count[k];
    gfp_free(items);
}

transactions transactions_read(const borgelt_options *options) {
    transactions rows = {.records = read_records(options->input_path, &options->syntax, options)};
    rows.n_items = rows.records->names.size;
    rows.places = memset(allocate(rows.n_items, 1), IN_BODY | IN_HEAD, rows.n_items);
    rows.positions = allocate(rows.n_items, sizeof *rows.positions);
    for (uint32_t item = 0; item < rows.n_items; item++) rows.positions[item] = item;
    if (options->appearances_path) restrict_items(&rows, options);
    make_data(&rows);
    count_items(&rows);
    return rows;
}

void transactions_free(transactions *rows) {
    free(rows->counts);
    free(rows->places);
    free(rows->positions);
    gfp_free(rows->data);
    gfp_free(rows->records);
}

int64_t least_count(const transactions *rows, amount support) {
    if (support.number <= 0) return (int64_t)fmin(fmax(ceil(-support.number), 1), 9e18);
    int64_t count;
    check(gfp_threshold_count(&console.call, &(gfp_threshold){GFP_MIN_SUPPORT, support.share, 0},
                              rows->total, -1, &count));
    return count;
}

/* Adds to each item the weighted sizes of the rows that hold it. A row may repeat an item. */
static void add_row_sizes(const transactions *rows, double *sums) {
    const gfp_lists *sets = &rows->records->sets;
    size_t *last_row = allocate(rows->n_items, sizeof *last_row);
    uint32_t *distinct = allocate(rows->n_items, sizeof *distinct);
    for (size_t row = 0; row < sets->size; row++) {
        uint32_t size = 0;
        for (uint64_t at = sets->offsets[row]; at < sets->offsets[row + 1]; at++) {
            uint32_t item = sets->items[at];
            if (rows->places[item] && last_row[item] != row + 1) distinct[size++] = item;
            last_row[item] = row + 1;
        }
        double weight = rows->records->count ? (double)rows->records->count[row] : 1;
        for (uint32_t k = 0; k < size; k++) sums[distinct[k]] += weight * size;
    }
    free(last_row);
    free(distinct);
}

double *item_order_keys(const transactions *rows, long item_order) {
    double *keys = allocate(rows->n_items, sizeof *keys);
    if (item_order > 1 || item_order < -1) add_row_sizes(rows, keys);
    for (size_t item = 0; item < rows->n_items; item++) {
        if (item_order == 1 || item_order == -1) keys[item] = (double)rows->counts[item];
        if (item_order < 0) keys[item] = -keys[item];
    }
    return keys;
}
