#include "table/spool.h"

#include "rows/rows.h"
#include "util/system.h"

struct gfp_spool {
    FILE *file; /* NULL once it has given up */
    uint64_t room;
    size_t n_blocks, n_left;
    gfp_schema schema;
};

typedef struct {
    size_t n_rows;
    bool is_table, has_weights;
} heading;

static void close_file(void *block) {
    gfp_spool *spool = block;
    if (spool->file) fclose(spool->file);
    spool->file = NULL;
}

gfp_spool *gfp_spool_new(gfp_task *task) {
    gfp_spool *spool = GFP_NEW(task, task, gfp_spool, 1);
    gfp_on_free(spool, close_file);
    spool->file = gfp_temporary_file(&spool->room);
    spool->room /= 2;
    return spool;
}

/* ---- Writing -------------------------------------------------------------------------------- */

static void put(gfp_spool *spool, const void *bytes, size_t size) {
    if (!spool->file || size == 0) return;
    if (size > spool->room || fwrite(bytes, 1, size, spool->file) != size) close_file(spool);
    spool->room -= size;
}

static void put_texts(gfp_spool *spool, const gfp_texts *texts) {
    put(spool, &texts->size, sizeof texts->size);
    put(spool, texts->offsets, (texts->size + 1) * sizeof *texts->offsets);
    put(spool, texts->bytes, texts->offsets[texts->size]);
}

/* Codes are stored plus one, so that a missing cell is 0, in as few bytes as hold them. */
static size_t width_for(size_t n_values) {
    return n_values < UINT8_MAX ? 1 : n_values < UINT16_MAX ? 2 : 4;
}

static void put_codes(gfp_task *task, gfp_spool *spool, const uint32_t *codes, size_t n,
                      size_t n_values) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t width = width_for(n_values);
    void *restrict narrow = GFP_PUSH(task, char, n *width);
    for (size_t k = 0; width == 1 && k < n; k++) ((uint8_t *)narrow)[k] = (uint8_t)(codes[k] + 1);
    for (size_t k = 0; width == 2 && k < n; k++) ((uint16_t *)narrow)[k] = (uint16_t)(codes[k] + 1);
    put(spool, width == 4 ? (const void *)codes : narrow, n * width);
    gfp_poll(task, n);
    gfp_arena_rewind(task, mark);
}

void gfp_spool_add(gfp_task *task, gfp_spool *spool, const gfp_data *block) {
    if (!spool->file) return;
    if (spool->n_blocks++ == 0) spool->schema = gfp_schema_copy(task, spool, &block->schema);
    heading head;
    memset(&head, 0, sizeof head);
    head.n_rows = block->n_rows, head.is_table = !block->matrix, head.has_weights = block->weights;
    put(spool, &head, sizeof head);
    put(spool, block->weights, block->weights ? block->n_rows * sizeof *block->weights : 0);
    put_texts(spool, block->matrix ? &block->names : &block->column_names);
    if (block->matrix) {
        gfp_lists rows = gfp_rows_lists(task, task, (gfp_rows){block->matrix, NULL});
        put(spool, rows.offsets, (rows.size + 1) * sizeof *rows.offsets);
        put_codes(task, spool, rows.items, rows.offsets[rows.size], block->names.size);
    }
    for (const gfp_column *column = block->columns;
         column && column < block->columns + block->column_names.size; column++) {
        size_t n = column->values.size;
        put(spool, column, sizeof *column);
        put_texts(spool, &column->values);
        put(spool, column->kinds, n * sizeof *column->kinds);
        put(spool, column->numbers, n * sizeof *column->numbers);
        put(spool, column->others, n * sizeof *column->others);
        put(spool, column->counts, n * sizeof *column->counts);
        put_codes(task, spool, column->codes, block->n_rows, n);
    }
}

/* ---- Reading -------------------------------------------------------------------------------- */

bool gfp_spool_rewind(gfp_spool *spool) {
    if (spool->file && (fflush(spool->file) != 0 || fseek(spool->file, 0, SEEK_SET) != 0))
        close_file(spool);
    spool->n_left = spool->n_blocks;
    return spool->file != NULL;
}

static void *take(gfp_task *task, gfp_spool *spool, void *owner, size_t count, size_t size) {
    void *block = gfp_alloc(task, owner, count, size, false);
    if (fread(block, size, count, spool->file) != count)
        gfp_fail(task, GFP_IO, "Reading a temporary file failed: set TMPDIR to another folder.");
    return block;
}

static gfp_texts take_texts(gfp_task *task, gfp_spool *spool, void *owner) {
    size_t size = *(size_t *)take(task, spool, owner, 1, sizeof size);
    const uint64_t *offsets = take(task, spool, owner, size + 1, sizeof *offsets);
    return (gfp_texts){size, offsets, take(task, spool, owner, offsets[size], 1)};
}

static const uint32_t *take_codes(gfp_task *task, gfp_spool *spool, void *owner, size_t n,
                                  size_t n_values) {
    size_t width = width_for(n_values);
    void *narrow = take(task, spool, owner, n, width);
    if (width == 4) return narrow;
    uint32_t *restrict codes = GFP_RAW(task, owner, uint32_t, n);
    for (size_t k = 0; width == 1 && k < n; k++) codes[k] = ((uint8_t *)narrow)[k] - 1u;
    for (size_t k = 0; width == 2 && k < n; k++) codes[k] = ((uint16_t *)narrow)[k] - 1u;
    gfp_free(narrow);
    gfp_poll(task, n);
    return codes;
}

gfp_data *gfp_spool_next(gfp_task *task, gfp_spool *spool) {
    if (spool->n_left == 0) return NULL;
    spool->n_left--;
    heading *head = take(task, spool, task, 1, sizeof *head);
    const int64_t *weights =
        head->has_weights ? take(task, spool, head, head->n_rows, sizeof *weights) : NULL;
    gfp_texts names = take_texts(task, spool, head);
    gfp_data *data;
    if (head->is_table) {
        data = gfp_table_begin(task, &names, head->n_rows, weights);
        for (gfp_column *column = data->columns; column < data->columns + names.size; column++) {
            *column = *(gfp_column *)take(task, spool, head, 1, sizeof *column);
            size_t n = (column->values = take_texts(task, spool, data)).size;
            column->kinds = take(task, spool, data, n, sizeof *column->kinds);
            column->numbers = take(task, spool, data, n, sizeof *column->numbers);
            column->others = take(task, spool, data, n, sizeof *column->others);
            column->counts = take(task, spool, data, n, sizeof *column->counts);
            column->codes = take_codes(task, spool, data, head->n_rows, n);
        }
        gfp_table_end(task, data, &spool->schema);
    } else {
        gfp_lists rows = {head->n_rows, take(task, spool, head, head->n_rows + 1, sizeof(uint64_t)),
                          NULL};
        rows.items = take_codes(task, spool, head, rows.offsets[rows.size], names.size);
        data = gfp_baskets_from_lists(task, &rows, NULL, (uint32_t)names.size,
                                      &(gfp_data_options){.weights = weights, .names = &names});
    }
    gfp_free(head);
    return data;
}
