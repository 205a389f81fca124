#include "read/arrow.h"

#define BATCH_ROWS 8192

_Noreturn static void refuse(gfp_task *task, const gfp_frame_column *column) {
    gfp_fail(
        task, GFP_BAD_INPUT,
        "The Arrow arrays of column '%.80s' are damaged: an offset or an index is out of range.",
        column->data.name);
}

static inline bool is_null(const gfp_arrow_array *array, int64_t at) {
    const uint8_t *valid = array->buffers[0];
    return array->null_count && valid && !(valid[at / 8] >> at % 8 & 1);
}

/* Its bytes are NULL if it points outside the array's text. */
static inline gfp_span text_at(const gfp_arrow_array *array, char format, int64_t at) {
    int64_t start, end, limit, buffer = 2, last = array->offset + array->length;
    if (format == 'v') {
        const int32_t *view = (const int32_t *)array->buffers[1] + 4 * at;
        if ((uint32_t)view[0] <= 12) return (gfp_span){(const char *)(view + 1), (size_t)view[0]};
        if (view[2] < 0 || view[2] >= array->n_buffers - 3) return (gfp_span){0};
        buffer += view[2], start = view[3], end = start + view[0];
        limit = ((const int64_t *)array->buffers[array->n_buffers - 1])[view[2]];
    } else if (format == 'U') {
        const int64_t *offsets = array->buffers[1];
        start = offsets[at], end = offsets[at + 1], limit = offsets[last];
    } else {
        const int32_t *offsets = array->buffers[1];
        start = offsets[at], end = offsets[at + 1], limit = offsets[last];
    }
    if (start < 0 || start > end || end > limit) return (gfp_span){0};
    return (gfp_span){start == end ? "" : (const char *)array->buffers[buffer] + start,
                      (size_t)(end - start)};
}

/* `format` is a constant in each copy of this loop. */
__attribute__((always_inline)) static inline bool code_texts_as(gfp_task *task,
                                                                gfp_arrow_array array, char format,
                                                                gfp_dictionary *texts,
                                                                uint32_t *codes) {
    for (int64_t row = 0; row < array.length; row++) {
        if (row % BATCH_ROWS == 0) gfp_poll(task, 10 * BATCH_ROWS);
        codes[row] = GFP_NONE;
        if (is_null(&array, array.offset + row)) continue;
        gfp_span text = text_at(&array, format, array.offset + row);
        if (!text.bytes) return false;
        codes[row] = gfp_intern(task, texts, text);
    }
    return true;
}

static bool code_texts(gfp_task *task, const gfp_arrow_array *array, char format,
                       gfp_dictionary *texts, uint32_t *codes) {
    return format == 'v'   ? code_texts_as(task, *array, 'v', texts, codes)
           : format == 'U' ? code_texts_as(task, *array, 'U', texts, codes)
                           : code_texts_as(task, *array, 'u', texts, codes);
}

static inline uint64_t index_at(const void *indices, char format, int64_t at) {
    return (format | 32) == 'i'   ? ((const uint32_t *)indices)[at]
           : (format | 32) == 'c' ? ((const uint8_t *)indices)[at]
           : (format | 32) == 's' ? ((const uint16_t *)indices)[at]
                                  : ((const uint64_t *)indices)[at];
}

static bool code_indices(gfp_task *task, gfp_arrow_array array, const gfp_frame_column *column,
                         gfp_dictionary *texts, uint32_t *codes) {
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t n_texts = (uint64_t)array.dictionary->length;
    uint32_t *code_of = GFP_PUSH(task, uint32_t, n_texts);
    if (!code_texts(task, array.dictionary, column->text_format, texts, code_of)) return false;
    char format = column->index_format;
    for (int64_t row = 0; row < array.length; row++) {
        uint64_t index = index_at(array.buffers[1], format, array.offset + row);
        if (is_null(&array, array.offset + row))
            codes[row] = GFP_NONE;
        else if (index < n_texts)
            codes[row] = code_of[index];
        else
            return false;
    }
    gfp_poll(task, (size_t)array.length);
    gfp_arena_rewind(task, mark);
    return true;
}

void gfp_code_arrow(gfp_task *task, const gfp_frame_column *column, size_t n_rows,
                    gfp_dictionary *texts, uint32_t *codes) {
    for (const gfp_arrow_array *chunk = column->chunks; chunk < column->chunks + column->n_chunks;
         chunk++) {
        if ((uint64_t)chunk->length > n_rows) refuse(task, column);
        if (chunk->length &&
            !(column->index_format ? code_indices(task, *chunk, column, texts, codes)
                                   : code_texts(task, chunk, column->text_format, texts, codes)))
            refuse(task, column);
        codes += chunk->length, n_rows -= (size_t)chunk->length;
    }
    if (n_rows) refuse(task, column);
}
