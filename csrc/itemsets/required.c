#include "itemsets/required.h"

#include "count/query.h"
#include "rows/rows.h"

gfp_required gfp_required_items(gfp_task *task, const gfp_items *items, const gfp_query *query) {
    if (!query || query->sets.size == 0) return (gfp_required){0};
    const uint32_t *ids = gfp_query_ids(task, query, &items->names, items->matrix->n_items);
    gfp_required required = {GFP_PUSH(task, uint32_t, gfp_list_length(&query->sets, 0)), 0, false};
    bool *listed = GFP_ZEROS(task, bool, items->matrix->n_items);
    for (uint32_t k = 0; k < gfp_list_length(&query->sets, 0); k++) {
        uint32_t id = ids[gfp_list_at(&query->sets, 0)[k]];
        required.is_unknown |= id == GFP_NONE;
        if (id != GFP_NONE && !listed[id]) listed[id] = true, required.at[required.size++] = id;
    }
    return required;
}

gfp_rows gfp_rows_with(gfp_task *task, const gfp_matrix *matrix, gfp_required required) {
    gfp_rows rows = {matrix, NULL};
    if (required.size) rows.mask = gfp_rows_holding(task, rows, required.at, required.size);
    return rows;
}

gfp_rows gfp_rows_without(gfp_task *task, const gfp_matrix *matrix, gfp_required required,
                          uint32_t skip) {
    uint32_t *others = GFP_PUSH(task, uint32_t, required.size);
    memcpy(others, required.at, required.size * sizeof *others);
    others[skip] = others[required.size - 1];
    return gfp_rows_with(task, matrix, (gfp_required){others, required.size - 1, false});
}
