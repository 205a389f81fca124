#include "rows/row_source.h"

size_t gfp_source_size(const gfp_row_source *source) {
    const gfp_columns *columns = source->columns;
    if (source->paths) return source->paths->size;
    if (source->selection) return gfp_rows_size(*source->selection);
    if (!columns->scale) return (size_t)source->count;
    return (size_t)gfp_kernels_portable.count(columns->all, columns->all, columns->words);
}

static void list_paths(const gfp_paths *paths, uint32_t *origins, int64_t *weights) {
    for (size_t k = 0; k < paths->size; k++) {
        origins[k] = gfp_path_origin(paths, k);
        if (weights) weights[k] = paths->at[k].weight;
    }
}

static void list_columns(const gfp_columns *columns, uint32_t *origins, int64_t *weights) {
    for (size_t word = 0; word < columns->words; word++)
        for (uint64_t rest = columns->all[word]; rest; rest &= rest - 1) {
            *origins++ = columns->origins[64 * word + gfp_lowest_bit(rest)];
            if (weights) *weights++ = columns->scale[word];
        }
}

static void list_selection(gfp_rows rows, uint32_t *origins, int64_t *weights) {
    for (uint32_t row = 0; row < rows.matrix->n_rows; row++) {
        if (!gfp_rows_have(rows, row)) continue;
        *origins++ = row;
        if (weights) *weights++ = rows.matrix->weights[row];
    }
}

gfp_row_list gfp_source_rows(gfp_task *task, const gfp_row_source *source) {
    size_t size = gfp_source_size(source);
    bool weighted = source->paths     ? source->paths->weighted
                    : source->columns ? source->columns->scale != NULL
                                      : source->selection->matrix->weights != NULL;
    uint32_t *origins = GFP_PUSH(task, uint32_t, 64 * gfp_words(size));
    memset(origins + size, 0, (64 * gfp_words(size) - size) * sizeof *origins);
    int64_t *weights = weighted ? GFP_PUSH(task, int64_t, size) : NULL;
    if (source->paths)
        list_paths(source->paths, origins, weights);
    else if (source->columns)
        list_columns(source->columns, origins, weights);
    else
        list_selection(*source->selection, origins, weights);
    gfp_poll(task, 2 * size);
    return (gfp_row_list){size, origins, weights};
}
