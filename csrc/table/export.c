#include "table/export.h"

#include "rows/rows.h"
#include "table/items.h"
#include "table/labels.h"

gfp_result *gfp_export_rows(gfp_task *task, const gfp_data *data, const gfp_target *target,
                            bool partial) {
    const gfp_labels *labels = target ? gfp_labels_of(task, data, target, partial) : NULL;
    const gfp_items *items = gfp_items_of(task, data, labels ? labels->column : GFP_NONE, true);
    gfp_result *result = gfp_result_for(task, items, labels ? labels->total : data->total);
    result->sets = gfp_rows_lists(task, result, (gfp_rows){items->matrix, NULL});
    if (!labels) return result;
    gfp_set_consequents(task, result, data, labels);
    uint32_t *classes = GFP_RAW(task, result, uint32_t, data->n_rows);
    for (size_t row = 0; row < data->n_rows; row++) {
        uint32_t class = 0;
        while (class < labels->classes.size && !gfp_bit(labels->members[class], row)) class++;
        classes[row] = labels->labelled && !gfp_bit(labels->labelled, row) ? GFP_NONE : class;
    }
    result->consequent = classes;
    return result;
}

gfp_result *gfp_export_items(gfp_task *task, const gfp_data *data) {
    const gfp_items *items = gfp_items_of(task, data, GFP_NONE, false);
    gfp_result *result = gfp_result_for(task, items, data->total);
    gfp_list_builder *singles = gfp_list_builder_new(task, result);
    for (uint32_t item = 0; item < items->matrix->n_items; item++)
        gfp_list_add(task, singles, &item, 1);
    result->sets = gfp_lists_of(singles);
    result->count =
        gfp_copy(task, result, items->matrix->support, items->matrix->n_items, sizeof(int64_t));
    return result;
}
