#include "read/arrow.h"

#define BATCH_ROWS 8192
#define SHORT_BYTES 15
#define MOST_RECENT_BITS 14

/* A short text, padded with zeros, and its size. Looking one up takes a single branch, where the
 * dictionary has several that depend on the size. */
typedef struct {
    uint64_t words[2];
    uint32_t code_after;
} recent_text;

typedef struct {
    gfp_dictionary *texts;
    recent_text *recent;
    unsigned bits;
} text_coder;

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

/* False if the text is long, or too near the end of its buffer to be loaded whole. */
static inline bool load_short(const gfp_arrow_array *array, char format, int64_t at, gfp_span text,
                              uint64_t words[2]) {
    static const uint64_t masks[4] = {UINT64_MAX, UINT64_MAX};
    if (format == 'v') {
        memcpy(words, (const char *)array->buffers[1] + 16 * at, 16);
        return text.size <= 12;
    }
    int64_t last = array->offset + array->length;
    int64_t left =
        format == 'U'
            ? ((const int64_t *)array->buffers[1])[last] - ((const int64_t *)array->buffers[1])[at]
            : ((const int32_t *)array->buffers[1])[last] - ((const int32_t *)array->buffers[1])[at];
    if (text.size - 1 >= SHORT_BYTES || left < 16) return false;
    const char *mask = (const char *)masks + 16 - text.size;
    for (int k = 0; k < 2; k++)
        words[k] = gfp_load_bytes(text.bytes + 8 * k, 8) & gfp_load_bytes(mask + 8 * k, 8);
    words[1] |= (uint64_t)text.size << 56;
    return true;
}

/* `format` is a constant in each copy of this loop. */
__attribute__((always_inline)) static inline bool code_texts_as(gfp_task *task,
                                                                gfp_arrow_array array, char format,
                                                                text_coder coder, uint32_t *codes) {
    for (int64_t row = 0; row < array.length; row++) {
        if (row % BATCH_ROWS == 0) gfp_poll(task, 10 * BATCH_ROWS);
        codes[row] = GFP_NONE;
        if (is_null(&array, array.offset + row)) continue;
        gfp_span text = text_at(&array, format, array.offset + row);
        if (!text.bytes) return false;
        uint64_t words[2];
        if (!load_short(&array, format, array.offset + row, text, words)) {
            codes[row] = gfp_intern(task, coder.texts, text);
            continue;
        }
        uint64_t hash = (words[0] ^ words[0] >> 31) * 0x9E3779B97F4A7C15u + words[1];
        recent_text *slot =
            coder.recent + ((hash ^ hash >> 29) * 0xBF58476D1CE4E5B9u >> (64 - coder.bits));
        if ((slot->words[0] ^ words[0]) | (slot->words[1] ^ words[1]) || !slot->code_after)
            *slot = (recent_text){{words[0], words[1]}, gfp_intern(task, coder.texts, text) + 1};
        codes[row] = slot->code_after - 1;
    }
    return true;
}

static bool code_texts(gfp_task *task, const gfp_arrow_array *array, char format, text_coder coder,
                       uint32_t *codes) {
    return format == 'v'   ? code_texts_as(task, *array, 'v', coder, codes)
           : format == 'U' ? code_texts_as(task, *array, 'U', coder, codes)
                           : code_texts_as(task, *array, 'u', coder, codes);
}

static inline uint64_t index_at(const void *indices, char format, int64_t at) {
    return (format | 32) == 'i'   ? ((const uint32_t *)indices)[at]
           : (format | 32) == 'c' ? ((const uint8_t *)indices)[at]
           : (format | 32) == 's' ? ((const uint16_t *)indices)[at]
                                  : ((const uint64_t *)indices)[at];
}

/* As Parquet gives them. Checking them all first leaves loops with no branch. */
static bool code_plain_indices(const uint32_t *indices, size_t n_rows, const uint32_t *code_of,
                               uint64_t n_texts, uint32_t *restrict codes) {
    uint32_t greatest = 0;
    for (size_t row = 0; row < n_rows; row++) greatest = GFP_MAX(greatest, indices[row]);
    if (greatest >= n_texts) return false;
    for (size_t row = 0; row < n_rows; row++) codes[row] = code_of[indices[row]];
    return true;
}

static bool code_indices(gfp_task *task, gfp_arrow_array array, const gfp_frame_column *column,
                         text_coder coder, uint32_t *codes) {
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t n_texts = (uint64_t)array.dictionary->length;
    uint32_t *code_of = GFP_PUSH(task, uint32_t, n_texts);
    if (!code_texts(task, array.dictionary, column->text_format, coder, code_of)) return false;
    char format = column->index_format;
    bool is_done = (format | 32) == 'i' && !array.null_count &&
                   code_plain_indices((const uint32_t *)array.buffers[1] + array.offset,
                                      (size_t)array.length, code_of, n_texts, codes);
    for (int64_t row = 0; !is_done && row < array.length; row++) {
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
    unsigned bits = GFP_MIN((unsigned)gfp_bit_width(n_rows / 16 + 1), MOST_RECENT_BITS);
    text_coder coder = {texts, GFP_NEW(task, task, recent_text, (size_t)1 << bits), bits};
    for (const gfp_arrow_array *chunk = column->chunks; chunk < column->chunks + column->n_chunks;
         chunk++) {
        if ((uint64_t)chunk->length > n_rows) refuse(task, column);
        if (chunk->length &&
            !(column->index_format ? code_indices(task, *chunk, column, coder, codes)
                                   : code_texts(task, chunk, column->text_format, coder, codes)))
            refuse(task, column);
        codes += chunk->length, n_rows -= (size_t)chunk->length;
    }
    if (n_rows) refuse(task, column);
    gfp_free(coder.recent);
}
