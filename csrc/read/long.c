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

gfp_data *gfp_group_long(gfp_task *task, const gfp_data *table, const gfp_texts *transaction,
                         const char *item) {
    const gfp_column *items = column_named(task, table, gfp_span_of(item));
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
    return gfp_baskets_from_names(task, &(gfp_lists){n_baskets, offsets, grouped}, &items->values,
                                  NULL);
}
