#include "rows/matrix.h"

#include "bitmap/kernels.h"
#include "util/parallel.h"

/* At one cell in 32, a bit per cell takes the room of a list entry per item. */
#define BITS_PER_ENTRY 32
#define STRIPE_ROWS 8192
/* Twice 64 rows of this many bytes fit in a core's own cache. */
#define MAX_FETCHED_COLUMNS 2048

int64_t gfp_total_weight(gfp_task *task, const int64_t *weights, size_t n_rows) {
    if (n_rows > INT32_MAX)
        gfp_fail(task, GFP_LIMIT,
                 "More than 2,147,483,647 rows cannot be held at once: stream the data.");
    if (!weights) return (int64_t)n_rows;
    int64_t total = 0;
    for (size_t row = 0; row < n_rows; row++) {
        if (weights[row] < 0)
            gfp_fail(task, GFP_BAD_INPUT,
                     "The weight of row %zu is negative: weights are whole numbers from 0 up.",
                     row + 1);
        if (__builtin_add_overflow(total, weights[row], &total))
            gfp_fail(task, GFP_BAD_INPUT,
                     "The weights add up to more than 64 bits can count: scale them down.");
    }
    return total;
}

static int64_t weigh(const int64_t *weights, const uint64_t *a, const uint64_t *b, size_t words) {
    int64_t total = 0;
    for (size_t k = 0; k < words; k++)
        for (uint64_t rest = a[k] & b[k]; rest; rest &= rest - 1)
            total += weights[64 * k + gfp_lowest_bit(rest)];
    return total;
}

size_t gfp_rows_size(gfp_rows rows) {
    if (!rows.mask) return rows.matrix->n_rows;
    return (size_t)gfp_kernels_portable.count(rows.mask, rows.mask, rows.matrix->words);
}

int64_t gfp_rows_weight(gfp_rows rows) {
    if (!rows.mask) return rows.matrix->total;
    if (!rows.matrix->weights) return (int64_t)gfp_rows_size(rows);
    return weigh(rows.matrix->weights, rows.mask, rows.mask, rows.matrix->words);
}

void gfp_rows_count_items(gfp_task *task, gfp_rows rows, int64_t *counts) {
    const gfp_matrix *matrix = rows.matrix;
    if (!rows.mask && matrix->support) {
        for (uint32_t item = 0; item < matrix->n_items; item++)
            counts[item] += matrix->support[item];
    } else if (matrix->bits) {
        gfp_kernels kernels = gfp_kernels_choose(task);
        for (uint32_t item = 0; item < matrix->n_items; item++) {
            const uint64_t *column = gfp_matrix_column(matrix, item),
                           *mask = rows.mask ? rows.mask : column;
            counts[item] += matrix->weights ? weigh(matrix->weights, column, mask, matrix->words)
                                            : kernels.count(column, mask, matrix->words);
            gfp_poll(task, matrix->words);
        }
    } else {
        for (size_t row = 0; row < matrix->n_rows; row++) {
            if (!gfp_rows_have(rows, row)) continue;
            const uint32_t *items = gfp_list_at(&matrix->lists, row),
                           length = gfp_list_length(&matrix->lists, row);
            int64_t weight = matrix->weights ? matrix->weights[row] : 1;
            for (uint32_t k = 0; k < length; k++) counts[items[k]] += weight;
            gfp_poll(task, 2 * (size_t)length);
        }
    }
}

static gfp_matrix *begin(gfp_task *task, size_t n_rows, uint32_t n_items, const int64_t *weights) {
    gfp_matrix *matrix = GFP_NEW(task, task, gfp_matrix, 1);
    *matrix = (gfp_matrix){.n_rows = n_rows,
                           .n_items = n_items,
                           .longest = n_items,
                           .weights = weights,
                           .total = gfp_total_weight(task, weights, n_rows),
                           .words = gfp_words(n_rows)};
    return matrix;
}

static gfp_matrix *finish(gfp_task *task, gfp_matrix *matrix) {
    int64_t *support = GFP_NEW(task, matrix, int64_t, matrix->n_items);
    gfp_rows_count_items(task, (gfp_rows){matrix, NULL}, support);
    matrix->support = support;
    return matrix;
}

static uint64_t *blank_bits(gfp_task *task, gfp_matrix *matrix) {
    uint64_t *bits = gfp_alloc_aligned(task, matrix, matrix->words * matrix->n_items, sizeof *bits);
    matrix->bits = bits;
    return bits;
}

static bool is_dense(gfp_task *task, const gfp_matrix *matrix, uint64_t volume) {
    if (volume * BITS_PER_ENTRY >= (uint64_t)matrix->n_rows * matrix->n_items) return true;
    if (volume >= UINT32_MAX)
        gfp_fail(task, GFP_LIMIT,
                 "More than 4 billion items in all cannot be held at once: stream the data.");
    return false;
}

typedef struct {
    const gfp_matrix *matrix;
    uint64_t *bits;
    const gfp_lists *rows;
    const uint32_t *recode;
    const uint8_t *cells;
    const gfp_layer *layers;
    size_t n_layers;
} filling;

static size_t stripe_end(const filling *fill, size_t stripe) {
    return GFP_MIN((stripe + 1) * STRIPE_ROWS, fill->matrix->n_rows);
}

static void fill_bits(gfp_task *task, gfp_matrix *matrix, filling fill,
                      void (*run)(gfp_task *, size_t, void *)) {
    fill.matrix = matrix;
    fill.bits = blank_bits(task, matrix);
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(matrix->n_rows, STRIPE_ROWS),
                                  .run = run,
                                  .shared = &fill});
}

static void stripe_from_lists(gfp_task *task, size_t stripe, void *shared) {
    const filling fill = *(filling *)shared;
    size_t words = fill.matrix->words;
    for (size_t row = stripe * STRIPE_ROWS; row < stripe_end(&fill, stripe); row++) {
        const uint32_t *items = gfp_list_at(fill.rows, row),
                       length = gfp_list_length(fill.rows, row);
        for (uint32_t k = 0; k < length; k++) {
            uint32_t item = fill.recode ? fill.recode[items[k]] : items[k];
            if (item != GFP_NONE) gfp_set_bit(fill.bits + item * words, row);
        }
        gfp_poll(task, 2 * (size_t)length);
    }
}

static void copy_without_repeats(gfp_task *task, gfp_matrix *matrix, const gfp_lists *rows,
                                 const uint32_t *recode, size_t volume) {
    uint64_t *offsets = GFP_NEW(task, matrix, uint64_t, rows->size + 1), size = 0;
    uint32_t *kept = GFP_RAW(task, matrix, uint32_t, volume + 1);
    uint32_t *last_row = GFP_NEW(task, matrix, uint32_t, matrix->n_items);
    matrix->longest = 0;
    for (size_t row = 0; row < rows->size; row++) {
        const uint32_t *items = gfp_list_at(rows, row), length = gfp_list_length(rows, row);
        for (uint32_t k = 0; k < length; k++) {
            uint32_t item = recode ? recode[items[k]] : items[k];
            if (item == GFP_NONE) continue;
            kept[size] = item;
            size += last_row[item] != row + 1;
            last_row[item] = (uint32_t)row + 1;
        }
        offsets[row + 1] = size;
        matrix->longest = GFP_MAX(matrix->longest, length);
        gfp_poll(task, 3 * (size_t)length + 3);
    }
    gfp_free(last_row);
    matrix->lists = (gfp_lists){rows->size, offsets, kept};
}

gfp_matrix *gfp_matrix_from_lists(gfp_task *task, const gfp_lists *rows, const uint32_t *recode,
                                  uint32_t n_items, const int64_t *weights) {
    gfp_matrix *matrix = begin(task, rows->size, n_items, weights);
    uint64_t volume = rows->size ? rows->offsets[rows->size] - rows->offsets[0] : 0;
    if (is_dense(task, matrix, volume))
        fill_bits(task, matrix, (filling){.rows = rows, .recode = recode}, stripe_from_lists);
    else
        copy_without_repeats(task, matrix, rows, recode, volume);
    return finish(task, matrix);
}

typedef uint8_t byte_lanes __attribute__((vector_size(16), aligned(1), may_alias));
typedef uint64_t word_lanes __attribute__((vector_size(16)));

/* Gives each of 16 columns its word of 64 rows. */
static inline void fold_tile(uint64_t bits[16], const uint8_t *cells, size_t stride) {
    word_lanes folded[8]; /* a byte per column, for each eight rows */
#pragma GCC unroll 8
    for (size_t eighth = 0; eighth < 8; eighth++) {
        byte_lanes zeros = {0};
#pragma GCC unroll 8
        for (size_t row = 8; row-- > 0;)
            zeros = zeros + zeros -
                    (byte_lanes)(*(const byte_lanes *)(cells + (8 * eighth + row) * stride) == 0);
        folded[eighth] = ~(word_lanes)zeros;
    }
    /* Transposes the bytes of each lane. */
#pragma GCC unroll 3
    for (unsigned half = 4; half; half /= 2) {
        uint64_t low = UINT64_MAX / (((uint64_t)1 << 8 * half) + 1);
#pragma GCC unroll 8
        for (unsigned k = 0; k < 8; k++) {
            if (k & half) continue;
            word_lanes swapped = (folded[k] >> 8 * half ^ folded[k + half]) & low;
            folded[k] ^= swapped << 8 * half;
            folded[k + half] ^= swapped;
        }
    }
#pragma GCC unroll 16
    for (size_t column = 0; column < 16; column++) bits[column] = folded[column % 8][column / 8];
}

/* The same for fewer rows or columns. */
static void fold_edge(uint64_t bits[16], const uint8_t *cells, size_t stride, size_t n_rows,
                      size_t width) {
    uint8_t padded[64 * 16] = {0};
    for (size_t row = 0; row < n_rows; row++)
        memcpy(padded + 16 * row, cells + row * stride, width);
    fold_tile(bits, padded, 16);
}

static void stripe_from_byte_rows(gfp_task *task, size_t stripe, void *shared) {
    const filling fill = *(filling *)shared;
    size_t stride = fill.matrix->n_items, words = fill.matrix->words, n_rows = fill.matrix->n_rows;
    for (size_t row = stripe * STRIPE_ROWS; row < stripe_end(&fill, stripe); row += 64)
        for (size_t first = 0; first < stride; first += 16) {
            uint64_t *bits = fill.bits + first * words + row / 64, folded[16];
            const uint8_t *cells = fill.cells + row * stride + first;
            size_t width = GFP_MIN(stride - first, 16);
            /* The processor does not foresee this order, so each tile fetches as much of the next
             * rows. */
            for (size_t line = 0;
                 stride <= MAX_FETCHED_COLUMNS && row + 128 <= n_rows && line < width; line++)
                __builtin_prefetch(fill.cells + (row + 64) * stride + 64 * (first + line));
            /* Beyond the last column a tile reads the next rows, and what it finds is dropped. */
            if (row + 64 + 16 <= n_rows)
                fold_tile(folded, cells, stride);
            else
                fold_edge(folded, cells, stride, GFP_MIN(n_rows - row, 64), width);
            for (size_t column = 0; column < width; column++) bits[column * words] = folded[column];
            gfp_poll(task, 100);
        }
}

static uint8_t fold_bytes(uint64_t bytes) {
    const uint64_t low_seven = 0x7F7F7F7F7F7F7F7Fu;
    uint64_t non_zero = (((bytes & low_seven) + low_seven) | bytes) & ~low_seven;
    return (uint8_t)((non_zero >> 7) * 0x0102040810204080u >> 56);
}

static void stripe_from_byte_columns(gfp_task *task, size_t stripe, void *shared) {
    const filling fill = *(filling *)shared;
    size_t end = stripe_end(&fill, stripe);
    for (size_t item = 0; item < fill.matrix->n_items; item++) {
        const uint8_t *cells = fill.cells + item * fill.matrix->n_rows;
        uint64_t *column = fill.bits + item * fill.matrix->words, bytes;
        size_t row = stripe * STRIPE_ROWS;
        for (; row + 8 <= end; row += 8) {
            memcpy(&bytes, cells + row, 8);
            ((uint8_t *)column)[row / 8] = fold_bytes(bytes);
        }
        for (; row < end; row++)
            if (cells[row]) gfp_set_bit(column, row);
        gfp_poll(task, STRIPE_ROWS / 4);
    }
}

gfp_matrix *gfp_matrix_from_bytes(gfp_task *task, const uint8_t *cells, size_t n_rows,
                                  uint32_t n_items, bool by_columns, const int64_t *weights) {
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bytes are stored into words");
    gfp_matrix *matrix = begin(task, n_rows, n_items, weights);
    fill_bits(task, matrix, (filling){.cells = cells},
              by_columns ? stripe_from_byte_columns : stripe_from_byte_rows);
    return finish(task, matrix);
}

static inline uint32_t item_in(const gfp_layer *layer, size_t row) {
    return layer->codes[row] == GFP_NONE ? layer->empty_after - 1
                                         : layer->item_of[layer->codes[row]];
}

static inline uint32_t list_length_in(const gfp_layer *layer, size_t row) {
    return layer->codes[row] == GFP_NONE ? 0 : gfp_list_length(&layer->lists, layer->codes[row]);
}

/* Neighbouring rows often have the same item, and so the same word. Taking a row from each of eight
 * words in turn keeps one write from waiting for the last. */
static void set_layer_bits(const gfp_layer layer, uint64_t *restrict bits, size_t words, size_t row,
                           size_t end) {
    for (; row + 512 <= end; row += 512)
        for (size_t bit = 0; bit < 64; bit++)
            for (size_t word = 0; word < 8; word++) {
                uint32_t item = item_in(&layer, row + 64 * word + bit);
                if (item != GFP_NONE) bits[item * words + row / 64 + word] |= (uint64_t)1 << bit;
            }
    for (; row < end; row++)
        if (item_in(&layer, row) != GFP_NONE) gfp_set_bit(bits + item_in(&layer, row) * words, row);
}

static void stripe_from_layers(gfp_task *task, size_t stripe, void *shared) {
    const filling fill = *(filling *)shared;
    size_t words = fill.matrix->words, end = stripe_end(&fill, stripe);
    for (size_t k = 0; k < fill.n_layers; k++) {
        const gfp_layer layer = fill.layers[k];
        if (layer.item_of) set_layer_bits(layer, fill.bits, words, stripe * STRIPE_ROWS, end);
        for (size_t row = stripe * STRIPE_ROWS; !layer.item_of && row < end; row++)
            for (uint32_t at = 0; at < list_length_in(&layer, row); at++)
                gfp_set_bit(fill.bits + gfp_list_at(&layer.lists, layer.codes[row])[at] * words,
                            row);
        gfp_poll(task, 3 * STRIPE_ROWS);
    }
}

gfp_matrix *gfp_matrix_from_layers(gfp_task *task, const gfp_layer *layers, size_t n_layers,
                                   size_t n_rows, uint32_t n_items, const int64_t *weights) {
    gfp_matrix *matrix = begin(task, n_rows, n_items, weights);
    uint64_t volume = 0;
    matrix->longest = 0;
    for (size_t k = 0; k < n_layers; k++) {
        uint32_t longest = 1;
        for (size_t row = 0; !layers[k].item_of && row < n_rows; row++) {
            volume += list_length_in(layers + k, row);
            longest = GFP_MAX(longest, list_length_in(layers + k, row));
        }
        volume += layers[k].item_of ? n_rows : 0;
        matrix->longest += longest;
    }
    if (is_dense(task, matrix, volume)) {
        fill_bits(task, matrix, (filling){.layers = layers, .n_layers = n_layers},
                  stripe_from_layers);
        return finish(task, matrix);
    }
    gfp_list_builder *rows = gfp_list_builder_new(task, matrix);
    for (size_t row = 0; row < n_rows; row++) {
        for (const gfp_layer *layer = layers; layer < layers + n_layers; layer++) {
            if (layer->item_of && item_in(layer, row) != GFP_NONE)
                gfp_list_push(task, rows, item_in(layer, row));
            if (!layer->item_of && list_length_in(layer, row))
                GFP_EXTEND(task, rows, rows->items, gfp_list_at(&layer->lists, layer->codes[row]),
                           list_length_in(layer, row));
        }
        gfp_list_end(task, rows);
        gfp_poll(task, 4 * n_layers);
    }
    matrix->lists = gfp_lists_of(rows);
    return finish(task, matrix);
}

gfp_matrix *gfp_matrix_from_columns(gfp_task *task, size_t n_rows, uint32_t n_items,
                                    const int64_t *weights,
                                    bool (*fill)(const void *user, uint32_t item, uint64_t *bits),
                                    const void *user) {
    gfp_matrix *matrix = begin(task, n_rows, n_items, weights);
    uint64_t *bits = blank_bits(task, matrix);
    for (uint32_t item = 0; item < n_items; item++) {
        if (!fill(user, item, bits + item * matrix->words)) return gfp_free(matrix), NULL;
        gfp_poll(task, n_rows);
    }
    return finish(task, matrix);
}

gfp_matrix *gfp_matrix_reweigh(gfp_task *task, const gfp_matrix *matrix, const int64_t *weights) {
    gfp_matrix *copy = gfp_copy(task, task, matrix, 1, sizeof *matrix);
    copy->weights = weights;
    copy->support = NULL;
    copy->total = gfp_total_weight(task, weights, matrix->n_rows);
    return finish(task, copy);
}
