#include "table/stack.h"

#include "rows/rows.h"
#include "util/parallel.h"
#include "util/text.h"

typedef struct {
    const gfp_data *const *parts;
    size_t n_parts;
    gfp_data *table;
} stacking;

static void stack_column(gfp_task *task, size_t k, void *shared) {
    const stacking *in = shared;
    gfp_cells *cells = gfp_cells_new(task, task, 0);
    gfp_dictionary *keys = gfp_dictionary_new(task, task);
    uint32_t *codes = GFP_RAW(task, cells, uint32_t, in->table->n_rows), *next = codes;
    gfp_column traits = {.is_from_frame = true};
    for (size_t at = 0; at < in->n_parts; at++) {
        const gfp_data *part = in->parts[at];
        const gfp_column *own =
            part->columns +
            gfp_match_name(&part->column_names, gfp_text_at(&in->table->column_names, k));
        uint32_t *code_after = GFP_RAW(task, keys, uint32_t, own->values.size + 1);
        code_after[0] = GFP_NONE;
        for (uint32_t value = 0; value < own->values.size; value++, gfp_poll(task, 50))
            code_after[value + 1] = gfp_cells_intern(task, cells, keys, gfp_cell_at(own, value));
        for (size_t row = 0; row < part->n_rows; row++) *next++ = code_after[own->codes[row] + 1];
        gfp_free(code_after);
        traits.type = GFP_MAX(traits.type, own->type);
        traits.reading = GFP_MAX(traits.reading, own->reading);
        traits.is_from_frame &= own->is_from_frame;
        traits.has_semicolons |= own->has_semicolons;
        traits.written |= own->written;
    }
    gfp_free(keys);
    in->table->columns[k] = gfp_column_like(traits, cells, codes);
}

static gfp_texts shared_names(gfp_task *task, const stacking *in) {
    gfp_text_builder *shared = gfp_text_builder_new(task, task);
    gfp_dictionary *lone = gfp_dictionary_new(task, shared);
    for (size_t k = 0; k < in->n_parts; k++)
        for (size_t column = 0; column < in->parts[k]->column_names.size; column++) {
            gfp_span name = gfp_text_at(&in->parts[k]->column_names, column);
            bool is_shared = true;
            /* A name that the first part has is looked for in all the others. */
            for (size_t other = 0; other < (k ? 1 : in->n_parts); other++)
                is_shared &= gfp_match_name(&in->parts[other]->column_names, name) != GFP_NONE;
            if (!is_shared) gfp_intern(task, lone, name);
            if (is_shared && k == 0) gfp_text_add(task, shared, name);
        }
    gfp_texts names = gfp_texts_of(shared), others = gfp_dictionary_texts(lone);
    if (!names.size)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The two tables have no column in common: give them the same names.");
    gfp_listing listing = {0};
    for (size_t k = 0; k < others.size; k++) gfp_listing_add(&listing, gfp_text_at(&others, k));
    if (others.size)
        gfp_note(task, "Left out, as only one of the two tables has them: %s.",
                 gfp_listing_end(&listing));
    return names;
}

static gfp_data *stack_tables(gfp_task *task, stacking in, size_t n_rows, const int64_t *weights) {
    gfp_texts names = shared_names(task, &in);
    in.table = gfp_table_begin(task, &names, n_rows, weights);
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = names.size, .run = stack_column, .shared = &in, .heir = in.table});
    /* Blocks of one source have the same options, so the first and the last have them all. */
    const gfp_schema *ends[] = {&in.parts[0]->schema, &in.parts[in.n_parts - 1]->schema};
    gfp_column_plan *plans =
        GFP_PUSH(task, gfp_column_plan, ends[0]->n_columns + ends[1]->n_columns);
    gfp_schema schema = {GFP_MIN(ends[0]->layout, ends[1]->layout),
                         ends[0]->bins ? ends[0]->bins : ends[1]->bins, 0, plans};
    for (int k = 0; k < 2; k++)
        for (size_t plan = 0; plan < ends[k]->n_columns; plan++)
            if (gfp_match_name(&names, gfp_span_of(ends[k]->columns[plan].name)) != GFP_NONE)
                plans[schema.n_columns++] = ends[k]->columns[plan];
    gfp_table_end(task, in.table, &schema);
    return in.table;
}

void gfp_append_baskets(gfp_task *task, gfp_list_builder *all, gfp_dictionary *items,
                        const gfp_data *part, const uint64_t *mask) {
    if (!part->names.offsets)
        gfp_fail(task, GFP_BAD_ARGUMENT, "The items of baskets in several parts must have names.");
    uint32_t *recode = GFP_RAW(task, task, uint32_t, part->names.size);
    gfp_lists rows = gfp_rows_lists(task, recode, (gfp_rows){part->matrix, mask});
    for (size_t item = 0; item < part->names.size; item++)
        recode[item] = gfp_intern(task, items, gfp_text_at(&part->names, item));
    for (size_t row = 0; row < rows.size; row++, gfp_list_end(task, all))
        for (uint32_t at = 0; at < gfp_list_length(&rows, row); at++)
            gfp_list_push(task, all, recode[gfp_list_at(&rows, row)[at]]);
    gfp_free(recode);
}

static uint32_t *places_among(gfp_task *task, const gfp_texts *all, const gfp_texts *names) {
    gfp_dictionary *known = gfp_dictionary_of(task, task, all);
    uint32_t *place = GFP_PUSH(task, uint32_t, names->size);
    for (size_t k = 0; k < names->size; k++)
        if ((place[k] = gfp_lookup(known, gfp_text_at(names, k))) == GFP_NONE)
            gfp_fail(task, GFP_BAD_INPUT,
                     "The parts of the data do not have the same columns, as '%.*s' shows: make "
                     "them agree, or set {layout} and {header}.",
                     GFP_QUOTE(gfp_text_at(names, k)));
    gfp_free(known);
    return place;
}

const uint32_t *gfp_place_columns(gfp_task *task, const gfp_texts *first, bool are_baskets,
                                  const gfp_data *part) {
    if (are_baskets != (part->matrix != NULL))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The parts of the data do not have the same columns, as some are baskets: make "
                 "them agree, or set {layout}.");
    places_among(task, &part->column_names, first);
    return places_among(task, first, &part->column_names);
}

static gfp_data *stack_baskets(gfp_task *task, stacking in, const int64_t *weights) {
    gfp_list_builder *all = gfp_list_builder_new(task, task);
    gfp_dictionary *items = gfp_dictionary_new(task, all);
    for (const gfp_data *const *part = in.parts; part < in.parts + in.n_parts; part++)
        gfp_append_baskets(task, all, items, *part, NULL);
    gfp_lists rows = gfp_lists_of(all);
    gfp_texts names = gfp_dictionary_texts(items);
    gfp_data *data = gfp_baskets_from_names(task, &rows, &names, weights);
    gfp_free(all);
    return data;
}

gfp_data *gfp_stack(gfp_task *task, const gfp_data *const *parts, size_t n_parts) {
    size_t n_rows = 0;
    bool has_weights = false;
    for (size_t k = 0; k < n_parts; k++) {
        if (!parts[k]->matrix != !parts[0]->matrix)
            gfp_fail(task, GFP_BAD_INPUT,
                     "One of the two is a table and the other is baskets: read both with the same "
                     "{layout}.");
        n_rows += parts[k]->n_rows;
        has_weights |= parts[k]->weights != NULL;
    }
    int64_t *weights = has_weights ? GFP_PUSH(task, int64_t, n_rows) : NULL, *next = weights;
    for (size_t k = 0; weights && k < n_parts; k++)
        for (size_t row = 0; row < parts[k]->n_rows; row++) *next++ = gfp_row_weight(parts[k], row);
    stacking in = {parts, n_parts, NULL};
    if (!parts[0]->matrix) return stack_tables(task, in, n_rows, weights);
    gfp_data *baskets = stack_baskets(task, in, weights);
    const gfp_data **extra = GFP_PUSH(task, const gfp_data *, n_parts);
    for (size_t k = 0; k < n_parts; k++)
        if (!(extra[k] = parts[k]->extra_columns)) return baskets;
    baskets->extra_columns = gfp_give(gfp_stack(task, extra, n_parts), baskets);
    return baskets;
}
