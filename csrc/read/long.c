#include "read/long.h"

#include "util/text.h"

static const gfp_column *column_named(gfp_task *task, const gfp_data *table, gfp_span name) {
    return table->columns + gfp_require_name(task, &table->column_names, name, "column");
}

/* Numbers the baskets as they first appear. A line with a missing key gets GFP_NONE. */
static uint32_t *number_baskets(gfp_task *task, const gfp_data *table, const gfp_texts *transaction,
                                size_t *n_baskets) {
    uint32_t *basket = GFP_ZEROS(task, uint32_t, table->n_rows);
    for (size_t k = 0; k < transaction->size; k++) {
        const gfp_column *column = column_named(task, table, gfp_text_at(transaction, k));
        gfp_dictionary *keys = gfp_dictionary_new(task, task);
        for (size_t row = 0; row < table->n_rows; row++) {
            uint32_t key[] = {basket[row], column->codes[row]};
            basket[row] = key[0] == GFP_NONE || key[1] == GFP_NONE
                              ? GFP_NONE
                              : gfp_intern(task, keys, (gfp_span){(const char *)key, sizeof key});
            gfp_poll(task, 20);
        }
        *n_baskets = gfp_dictionary_texts(keys).size;
        gfp_free(keys);
    }
    return basket;
}

/* Each basket's value in every column. A column that differs within a basket is marked. */
static gfp_data *per_basket(gfp_task *task, const gfp_data *table, const uint32_t *basket,
                            size_t n_baskets) {
    gfp_data *extra = gfp_table_begin(task, &table->column_names, n_baskets, NULL);
    for (size_t k = 0; k < table->column_names.size; k++) {
        gfp_column column = table->columns[k];
        uint32_t *codes =
            memset(GFP_RAW(task, task, uint32_t, n_baskets), 0xFF, n_baskets * sizeof *codes);
        for (size_t row = 0; row < table->n_rows && !column.varies; row++) {
            if (basket[row] == GFP_NONE || column.codes[row] == GFP_NONE) continue;
            column.varies =
                codes[basket[row]] != GFP_NONE && codes[basket[row]] != column.codes[row];
            codes[basket[row]] = column.codes[row];
        }
        gfp_poll(task, 2 * table->n_rows);
        column.codes = codes;
        extra->columns[k] = gfp_column_copy(task, extra, column, n_baskets);
        extra->columns[k].counts = NULL;
        gfp_free(codes);
    }
    gfp_table_end(task, extra, &(gfp_schema){0});
    return extra;
}

/* Only items can be ignored, as the other columns give none. */
static gfp_texts item_names(gfp_task *task, const gfp_data *table, const gfp_column *items,
                            const gfp_schema *schema) {
    bool *is_ignored = GFP_ZEROS(task, bool, items->values.size), needs_columns = schema->bins;
    for (size_t k = 0;
         k < schema->n_columns && !(needs_columns |= schema->columns[k].role != GFP_IGNORED); k++) {
        gfp_span name = gfp_span_of(schema->columns[k].name);
        bool is_item = gfp_match_name(&items->values, name) != GFP_NONE;
        if (!is_item && gfp_match_name(&table->column_names, name) != GFP_NONE) continue;
        if (is_item || !gfp_is_pattern(name))
            is_ignored[gfp_require_name(task, &items->values, name, "item")] = true;
        else if (!gfp_mark_matches(&items->values, name, is_ignored) &&
                 !gfp_mark_matches(&table->column_names, name,
                                   GFP_ZEROS(task, bool, table->column_names.size)))
            gfp_fail_pattern(task, &items->values, name, "item");
    }
    if (needs_columns)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "The long layout gives baskets, which have no columns to bin or to give a type: "
                 "leave out {bins} and {types}.");
    gfp_text_builder *names = gfp_text_builder_new(task, task);
    for (size_t k = 0; k < items->values.size; k++)
        gfp_text_add(task, names, is_ignored[k] ? gfp_span_of("") : gfp_text_at(&items->values, k));
    return gfp_texts_of(names);
}

gfp_data *gfp_group_long(gfp_task *task, const gfp_data *table, const gfp_read_options *options) {
    const gfp_texts *transaction = &options->transaction;
    const gfp_column *items = column_named(task, table, gfp_span_of(options->item));
    gfp_texts names = item_names(task, table, items, &options->schema);
    if (table->weights)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The long layout is not offered for lines that have weights: remove them.");
    size_t n_baskets = 0;
    const uint32_t *basket = number_baskets(task, table, transaction, &n_baskets);
    uint64_t *offsets = GFP_ZEROS(task, uint64_t, n_baskets + 2);
    uint32_t *grouped = GFP_PUSH(task, uint32_t, table->n_rows);
    int64_t n_keyless = 0;
    for (size_t row = 0; row < table->n_rows; row++) {
        n_keyless += basket[row] == GFP_NONE;
        if (basket[row] != GFP_NONE && items->codes[row] != GFP_NONE) offsets[basket[row] + 2]++;
    }
    for (size_t k = 2; k < n_baskets + 2; k++) offsets[k] += offsets[k - 1];
    for (size_t row = 0; row < table->n_rows; row++)
        if (basket[row] != GFP_NONE && items->codes[row] != GFP_NONE)
            grouped[offsets[basket[row] + 1]++] = items->codes[row];
    if (n_keyless)
        gfp_note(task, "Left out %s line(s) whose {transaction} is missing.",
                 gfp_format_count(n_keyless).text);
    gfp_data *data =
        gfp_baskets_from_names(task, &(gfp_lists){n_baskets, offsets, grouped}, &names, NULL);
    data->extra_columns = gfp_give(per_basket(task, table, basket, n_baskets), data);
    return data;
}
