#include "read/basket_rows.h"

#include "read/spmf.h"
#include "table/members.h"
#include "util/text.h"

#define BYTES_PER_ITEM 24

/* A frame that pads baskets of whole numbers writes 7 as 7.0 in the columns that have gaps. */
static gfp_span without_point_zero(gfp_span name) {
    size_t n_digits = 0;
    while (n_digits < name.size && gfp_is_digit(name.bytes[n_digits])) n_digits++;
    if (n_digits && gfp_span_equal(gfp_span_from(name, n_digits), gfp_span_of(".0")))
        name.size = n_digits;
    return name;
}

/* Each cell's item, or an empty name for one that gives none. */
static gfp_text_builder *item_names(gfp_task *task, const gfp_reader *reader,
                                    const gfp_texts *cells) {
    gfp_text_builder *names = gfp_text_builder_new(task, task);
    gfp_listing dropped = {0};
    for (size_t k = 0; k < cells->size; k++) {
        gfp_span name = gfp_text_at(cells, k);
        uint32_t code = reader->item_codes ? gfp_lookup(reader->item_codes, name) : GFP_NONE;
        if (code != GFP_NONE) {
            gfp_texts given = gfp_texts_of(reader->item_names);
            name = gfp_text_at(&given, code);
        } else if (gfp_lookup(reader->missing, name) != GFP_NONE) {
            if (name.size) gfp_listing_add(&dropped, name);
            name.size = 0;
        }
        gfp_text_add(task, names, reader->shape.is_padded ? without_point_zero(name) : name);
    }
    if (dropped.n_shown && !reader->options.missing && reader->n_blocks == 0)
        gfp_note(task, "Taken as missing, not as items: %s. Set {missing} to change that.",
                 gfp_listing_end(&dropped));
    return names;
}

/* Returns names in which the ignored items are empty. */
static gfp_texts without_ignored(gfp_task *task, const gfp_reader *reader,
                                 gfp_text_builder *names) {
    gfp_texts all = gfp_texts_of(names);
    /* An empty file among others may as well be a part of a table. */
    if (!all.size && reader->options.has_siblings) return all;
    const gfp_schema *schema = &reader->options.schema;
    bool is_whole = reader->ended && reader->n_blocks == 0 && !reader->options.has_siblings;
    const gfp_dictionary *known =
        gfp_dictionary_of(task, names, schema->n_columns ? &all : &(gfp_texts){0});
    bool *is_matched = GFP_NEW(task, names, bool, all.size);
    gfp_dictionary *unwanted = gfp_dictionary_new(task, names);
    for (size_t k = 0; k < schema->n_columns; k++) {
        gfp_span name = gfp_span_of(schema->columns[k].name);
        if (schema->columns[k].role != GFP_IGNORED)
            gfp_fail(task, GFP_BAD_INPUT,
                     "%.200s was read as baskets, which have no columns to bin or to give a type: "
                     "use {layout=table}.",
                     reader->decoder->name);
        if (gfp_is_pattern(name) && gfp_match_name(&all, name) == GFP_NONE) {
            if (!gfp_mark_matches(&all, name, is_matched) && is_whole)
                gfp_fail_pattern(task, &all, name, "item");
            continue;
        }
        uint32_t item = gfp_lookup(known, name) != GFP_NONE ? GFP_NONE
                        : is_whole ? gfp_require_name(task, &all, name, "item")
                                   : gfp_match_name(&all, name);
        gfp_intern(task, unwanted, item == GFP_NONE ? name : gfp_text_at(&all, item));
    }
    gfp_text_builder *kept = gfp_text_builder_new(task, names);
    for (size_t k = 0; k < all.size; k++)
        gfp_text_add(task, kept,
                     is_matched[k] || gfp_lookup(unwanted, gfp_text_at(&all, k)) != GFP_NONE
                         ? gfp_span_of("")
                         : gfp_text_at(&all, k));
    return gfp_texts_of(kept);
}

gfp_data *gfp_baskets_of_cells(gfp_task *task, const gfp_reader *reader, gfp_lists rows,
                               gfp_texts cells) {
    gfp_text_builder *all = item_names(task, reader, &cells);
    gfp_texts names = without_ignored(task, reader, all);
    gfp_data *data = gfp_baskets_from_names(task, &rows, &names, NULL);
    gfp_free(all);
    return data;
}

/* What each value of the column gives a basket, as codes in `items`. */
static gfp_lists items_of_values(gfp_task *task, const gfp_column *column, gfp_dictionary *items) {
    gfp_list_builder *found = gfp_list_builder_new(task, items);
    const gfp_members *members = column->type == GFP_TYPE_LIST
                                     ? gfp_members_of(task, items, column, column->values.size, 0)
                                     : NULL;
    gfp_texts names = members ? gfp_dictionary_texts(members->names) : column->values;
    for (uint32_t value = 0; value < column->values.size; value++) {
        const uint32_t *own = members ? gfp_list_at(&members->of_value, value) : &value;
        size_t n = members ? gfp_list_length(&members->of_value, value) : 1;
        for (size_t k = 0; k < n; k++)
            gfp_list_push(task, found, gfp_intern(task, items, gfp_text_at(&names, own[k])));
        gfp_list_end(task, found);
        gfp_poll(task, 30);
    }
    return gfp_lists_of(found);
}

gfp_data *gfp_baskets_of_table(gfp_task *task, const gfp_reader *reader, gfp_data *table) {
    size_t width = table->column_names.size;
    gfp_dictionary *items = gfp_dictionary_new(task, table);
    gfp_lists *given = GFP_NEW(task, table, gfp_lists, width);
    for (size_t k = 0; k < width; k++) given[k] = items_of_values(task, table->columns + k, items);
    gfp_list_builder *rows = gfp_list_builder_new(task, table);
    for (size_t row = 0; row < table->n_rows; row++) {
        for (size_t k = 0; k < width; k++) {
            uint32_t value = table->columns[k].codes[row];
            if (value == GFP_NONE) continue;
            size_t n = gfp_list_length(given + k, value);
            GFP_EXTEND(task, rows, rows->items, gfp_list_at(given + k, value), n);
        }
        gfp_list_end(task, rows);
        gfp_poll(task, 30 * width);
    }
    gfp_data *baskets =
        gfp_baskets_of_cells(task, reader, gfp_lists_of(rows), gfp_dictionary_texts(items));
    gfp_free(table);
    return baskets;
}

static void add_blank_rows(gfp_task *task, gfp_reader *reader, gfp_list_builder *rows) {
    reader->n_empty_baskets += reader->n_blank_ahead;
    for (; reader->n_blank_ahead; reader->n_blank_ahead--) gfp_list_end(task, rows);
}

gfp_data *gfp_read_baskets(gfp_task *task, gfp_reader *reader, size_t memory) {
    gfp_list_builder *rows = gfp_list_builder_new(task, task);
    gfp_dictionary *cells = gfp_dictionary_new(task, rows);
    const gfp_splitter *record = reader->splitter;
    while (!memory ||
           (rows->items.size + rows->offsets.size) * BYTES_PER_ITEM +
                   4 * gfp_dictionary_bytes(cells) <=
               memory ||
           rows->offsets.size == 1) {
        reader->ended = reader->format == GFP_SPMF
                            ? !gfp_next_spmf_basket(task, reader)
                            : !gfp_next_record(task, reader->splitter, reader->decoder);
        if (reader->ended) break;
        size_t width = gfp_filled_width(record);
        if (width == 0) {
            /* SPMF's own reader skips blank lines. */
            reader->n_blank_ahead += !reader->item_codes;
            continue;
        }
        add_blank_rows(task, reader, rows);
        GFP_RESERVE(task, rows, rows->items, width);
        for (size_t k = reader->shape.has_row_names; k < width; k++)
            rows->items.at[rows->items.size++] = gfp_intern(task, cells, record->cells.at[k]);
        gfp_list_end(task, rows);
    }
    if (reader->ended && reader->n_empty_baskets) add_blank_rows(task, reader, rows);
    gfp_data *data =
        gfp_baskets_of_cells(task, reader, gfp_lists_of(rows), gfp_dictionary_texts(cells));
    gfp_free(rows);
    return data;
}
