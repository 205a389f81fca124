#include "passes/packing.h"

#include "rows/rows.h"

void gfp_pack_bytes(gfp_packer *packer, void *bytes, size_t size) {
    if (!size || packer->has_failed || packer->move(packer->user, bytes, size)) return;
    packer->has_failed = true;
    if (packer->is_reading)
        gfp_fail(packer->task, GFP_IO,
                 "Rows that were set aside could not be read back: set TMPDIR to another folder, "
                 "and use the same version on every worker.");
}

void gfp_pack_array(gfp_packer *packer, const void *pointer, size_t count, size_t size) {
    void *array = NULL;
    if (!packer->is_reading) memcpy(&array, pointer, sizeof array);
    bool is_there = array;
    GFP_PACK(packer, is_there);
    if (packer->is_reading) {
        if (is_there) array = gfp_alloc(packer->task, packer->owner, count, size, false);
        memcpy((void *)pointer, &array, sizeof array);
    }
    if (is_there) gfp_pack_bytes(packer, array, count * size);
}

void gfp_pack_string(gfp_packer *packer, const char **text) {
    size_t size = !packer->is_reading && *text ? strlen(*text) + 1 : 0;
    GFP_PACK(packer, size);
    GFP_PACK_ARRAY(packer, *text, size);
}

void gfp_pack_texts(gfp_packer *packer, gfp_texts *texts) {
    GFP_PACK(packer, texts->size);
    GFP_PACK_ARRAY(packer, texts->offsets, texts->size + 1);
    GFP_PACK_ARRAY(packer, texts->bytes, texts->offsets ? texts->offsets[texts->size] : 0);
}

void gfp_pack_lists(gfp_packer *packer, gfp_lists *lists) {
    GFP_PACK(packer, lists->size);
    GFP_PACK_ARRAY(packer, lists->offsets, lists->size + 1);
    GFP_PACK_ARRAY(packer, lists->items, lists->offsets ? lists->offsets[lists->size] : 0);
}

void gfp_pack_schema(gfp_packer *packer, gfp_schema *schema) {
    GFP_PACK(packer, *schema);
    GFP_PACK_ARRAY(packer, schema->columns, schema->n_columns);
    for (size_t k = 0; k < schema->n_columns; k++) {
        gfp_column_plan *plan = (gfp_column_plan *)schema->columns + k;
        gfp_pack_string(packer, &plan->name);
        GFP_PACK_ARRAY(packer, plan->edges, plan->n_edges);
        gfp_pack_texts(packer, &plan->values);
        gfp_pack_texts(packer, &plan->missing);
    }
}

void gfp_pack_target(gfp_packer *packer, gfp_target *target) {
    GFP_PACK(packer, *target);
    gfp_pack_string(packer, &target->name);
    gfp_pack_texts(packer, &target->positive);
}

void gfp_pack_query(gfp_packer *packer, gfp_query *query) {
    for (; query; query = (gfp_query *)query->next) {
        GFP_PACK(packer, *query);
        if (packer->is_reading) query->seen = NULL;
        gfp_pack_lists(packer, &query->sets);
        gfp_pack_texts(packer, &query->names);
        GFP_PACK_ARRAY(packer, query->ids, query->n_ids);
        GFP_PACK_ARRAY(packer, query->schema, 1);
        if (query->schema) gfp_pack_schema(packer, (gfp_schema *)query->schema);
        GFP_PACK_ARRAY(packer, query->target, 1);
        if (query->target) gfp_pack_target(packer, (gfp_target *)query->target);
        GFP_PACK_ARRAY(packer, query->next, 1);
    }
}

/* Codes are stored plus one, so that a missing cell is 0, in as few bytes as hold them. */
static void pack_codes(gfp_packer *packer, const uint32_t **pointer, size_t n, size_t n_values) {
    size_t width = n_values < UINT8_MAX ? 1 : n_values < UINT16_MAX ? 2 : 4;
    if (width == 4) return GFP_PACK_ARRAY(packer, *pointer, n);
    gfp_mark mark = gfp_arena_mark(packer->task);
    void *narrow = gfp_push(packer->task, n, width);
    uint8_t *restrict bytes = narrow;
    uint16_t *restrict pairs = narrow;
    if (packer->is_reading) {
        uint32_t *restrict codes = GFP_RAW(packer->task, packer->owner, uint32_t, n);
        gfp_pack_bytes(packer, narrow, n * width);
        for (size_t k = 0; width == 1 && k < n; k++) codes[k] = bytes[k] - 1u;
        for (size_t k = 0; width == 2 && k < n; k++) codes[k] = pairs[k] - 1u;
        *pointer = codes;
    } else {
        const uint32_t *restrict codes = *pointer;
        for (size_t k = 0; width == 1 && k < n; k++) bytes[k] = (uint8_t)(codes[k] + 1);
        for (size_t k = 0; width == 2 && k < n; k++) pairs[k] = (uint16_t)(codes[k] + 1);
        gfp_pack_bytes(packer, narrow, n * width);
    }
    gfp_poll(packer->task, n);
    gfp_arena_rewind(packer->task, mark);
}

static void pack_column(gfp_packer *packer, gfp_column *column, size_t n_rows) {
    GFP_PACK(packer, *column);
    gfp_pack_texts(packer, &column->values);
    size_t n = column->values.size;
    GFP_PACK_ARRAY(packer, column->kinds, n);
    GFP_PACK_ARRAY(packer, column->numbers, n);
    GFP_PACK_ARRAY(packer, column->others, n);
    GFP_PACK_ARRAY(packer, column->counts, n);
    pack_codes(packer, &column->codes, n_rows, n);
}

static gfp_data *pack_table(gfp_packer *packer, gfp_data *parts) {
    gfp_pack_texts(packer, &parts->column_names);
    gfp_pack_schema(packer, &parts->schema);
    gfp_data *table = !packer->is_reading ? parts
                                          : gfp_table_begin(packer->task, &parts->column_names,
                                                            parts->n_rows, parts->weights);
    packer->owner = table;
    for (size_t k = 0; k < table->column_names.size; k++)
        pack_column(packer, table->columns + k, table->n_rows);
    if (packer->is_reading) gfp_table_end(packer->task, table, &parts->schema);
    return table;
}

static gfp_data *pack_baskets(gfp_packer *packer, gfp_data *parts) {
    gfp_lists rows = packer->is_reading ? (gfp_lists){.size = parts->n_rows}
                                        : gfp_rows_lists(packer->task, packer->owner,
                                                         (gfp_rows){parts->matrix, NULL});
    gfp_pack_texts(packer, &parts->names);
    GFP_PACK_ARRAY(packer, rows.offsets, rows.size + 1);
    pack_codes(packer, &rows.items, rows.offsets[rows.size], parts->names.size);
    if (!packer->is_reading) return parts;
    return gfp_baskets_from_lists(
        packer->task, &rows, NULL, (uint32_t)parts->names.size,
        &(gfp_data_options){.weights = parts->weights, .names = &parts->names});
}

void gfp_pack_data(gfp_packer *packer, const gfp_data **data) {
    bool is_there = !packer->is_reading && *data;
    GFP_PACK(packer, is_there);
    if (packer->is_reading) *data = NULL;
    if (!is_there) return;
    void *owner = packer->owner, *scratch = gfp_alloc(packer->task, packer->task, 0, 0, false);
    /* Its pointers only tell the reader what kind of data it is. */
    gfp_data parts = packer->is_reading ? (gfp_data){0} : **data;
    packer->owner = scratch;
    GFP_PACK(packer, parts);
    GFP_PACK_ARRAY(packer, parts.weights, parts.n_rows);
    gfp_data *made = parts.matrix ? pack_baskets(packer, &parts) : pack_table(packer, &parts);
    packer->owner = made;
    gfp_pack_data(packer, &parts.extra_columns);
    if (packer->is_reading) {
        made->extra_columns = parts.extra_columns;
        made->is_digest = parts.is_digest;
        if (made->is_digest) made->total = parts.total;
        *data = gfp_give(made, owner);
    }
    packer->owner = owner;
    gfp_free(scratch);
}
