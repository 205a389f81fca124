#include "count/set_rows.h"

#include "rows/rows.h"

#define BLOCK_WORDS 256
#define MAX_BLOCK_BYTES (32 << 20)

/* Per item of the matrix that is in use, its bits in one block of rows. */
static void set_columns(const gfp_matrix *matrix, gfp_row_span block, const uint32_t *slot,
                        uint64_t *room) {
    size_t first = 64 * block.first_word, end = GFP_MIN(first + 64 * block.n_words, matrix->n_rows);
    for (size_t row = first; row < end; row++)
        for (uint64_t at = matrix->lists.offsets[row]; at < matrix->lists.offsets[row + 1]; at++)
            gfp_set_bit(room + slot[matrix->lists.items[at]] * block.n_words, row - first);
}

void gfp_visit_rows(gfp_task *task, gfp_rows rows, const gfp_lists *sets, const uint32_t *ids,
                    size_t n_ids, bool is_exclusive, gfp_row_visitor visit, void *user) {
    const gfp_matrix *matrix = rows.matrix;
    gfp_mark mark = gfp_arena_mark(task);
    /* Slot 0 takes the items that no set has. */
    uint32_t *slot = GFP_ZEROS(task, uint32_t, matrix->n_items), n_slots = 1;
    for (size_t k = 0; !matrix->bits && k < n_ids; k++)
        if (ids[k] != GFP_NONE && !slot[ids[k]]) slot[ids[k]] = n_slots++;
    size_t step = GFP_MIN(BLOCK_WORDS, MAX_BLOCK_BYTES / 8 / n_slots + 1),
           n_words = (matrix->n_rows + 63) / 64;
    uint64_t *open = gfp_rows_holding(task, rows, NULL, 0),
             *room = GFP_PUSH(task, uint64_t, n_slots *step), held[BLOCK_WORDS];
    for (size_t first = 0; first < n_words; first += step) {
        gfp_row_span block = {first, GFP_MIN(step, n_words - first), held};
        if (!matrix->bits)
            set_columns(matrix, block, slot, memset(room, 0, n_slots * step * sizeof *room));
        for (size_t set = 0; set < sets->size; set++) {
            uint64_t any = 1;
            memcpy(held, open + first, block.n_words * sizeof *held);
            for (uint32_t k = 0; any && k < gfp_list_length(sets, set); k++) {
                uint32_t id = ids[gfp_list_at(sets, set)[k]];
                any = 0;
                if (id == GFP_NONE) break;
                const uint64_t *column = matrix->bits ? gfp_matrix_column(matrix, id) + first
                                                      : room + slot[id] * block.n_words;
                for (size_t word = 0; word < block.n_words; word++)
                    any |= held[word] &= column[word];
            }
            gfp_poll(task, 20 + 4 * block.n_words);
            if (!any) continue;
            visit(user, set, block);
            uint64_t is_left = !is_exclusive;
            for (size_t word = 0; is_exclusive && word < block.n_words; word++)
                is_left |= open[first + word] &= ~held[word];
            if (!is_left) break;
        }
    }
    gfp_arena_rewind(task, mark);
}
