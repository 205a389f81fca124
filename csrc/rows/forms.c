#include "rows/forms.h"

#include "util/parallel.h"

#define STRIPE_ROWS 4096
#define SAMPLE_RUNS 4
#define SAMPLE_RUN_ROWS 512

typedef struct {
    gfp_rows rows;
    uint32_t *items;
    gfp_path *paths;
    size_t size;
    uint32_t volume;
    uint32_t lead; /* 1 if each path follows its origin, which `volume` then includes */
} path_writer;

static path_writer begin_paths(gfp_task *task, gfp_rows rows, size_t n_rows, uint64_t volume,
                               uint32_t lead) {
    if (volume >= UINT32_MAX)
        gfp_fail(
            task, GFP_LIMIT,
            "The rows hold more than 4 billion frequent items in all: use a higher threshold.");
    return (path_writer){
        rows, GFP_PUSH(task, uint32_t, volume + 2), GFP_PUSH(task, gfp_path, n_rows), 0, 0, lead};
}

static inline void end_path(path_writer *out, size_t row, uint32_t length) {
    int64_t weight = out->rows.matrix->weights ? out->rows.matrix->weights[row] : 1;
    if (length == 0 || weight == 0) return;
    if (out->lead) out->items[out->volume++] = (uint32_t)row;
    out->paths[out->size++] = (gfp_path){out->volume, length, weight};
    out->volume += length;
}

/* Each stripe of rows writes to its own part of the arrays. */
typedef struct {
    path_writer *stripes;
    size_t first, end;
    const uint32_t *rank;
} list_ranking;

static void rank_stripe(gfp_task *task, size_t stripe, void *shared) {
    const list_ranking work = *(list_ranking *)shared;
    path_writer out = work.stripes[stripe];
    const gfp_lists *lists = &out.rows.matrix->lists;
    size_t first = work.first + stripe * STRIPE_ROWS;
    for (size_t row = first; row < GFP_MIN(first + STRIPE_ROWS, work.end); row++) {
        if (!gfp_rows_have(out.rows, row)) continue;
        const uint32_t *items = gfp_list_at(lists, row), n_items = gfp_list_length(lists, row);
        uint32_t *path = out.items + out.volume + out.lead, length = 0;
        for (uint32_t k = 0; k < n_items; k++) {
            uint32_t ranked = work.rank[items[k]];
            path[length] = ranked;
            length += ranked != GFP_NONE;
        }
        gfp_sort_items(task, path, length);
        end_path(&out, row, length);
        gfp_poll(task, 8 * (size_t)n_items);
    }
    work.stripes[stripe] = out;
}

static path_writer paths_from_lists(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                                    const uint32_t *rank, uint32_t lead) {
    size_t volume = 0, n_rows = 0, n_stripes = gfp_jobs_for(end - first, STRIPE_ROWS);
    path_writer *starts = GFP_PUSH(task, path_writer, n_stripes),
                *stripes = GFP_PUSH(task, path_writer, n_stripes);
    for (size_t row = first; row < end; row++) {
        if ((row - first) % STRIPE_ROWS == 0)
            starts[(row - first) / STRIPE_ROWS] =
                (path_writer){.rows = rows, .size = n_rows, .volume = (uint32_t)volume};
        if (!gfp_rows_have(rows, row)) continue;
        volume += lead + gfp_list_length(&rows.matrix->lists, row);
        n_rows++;
    }
    path_writer out = begin_paths(task, rows, n_rows, volume, lead);
    for (size_t k = 0; k < n_stripes; k++)
        stripes[k] =
            (path_writer){rows, out.items, out.paths + starts[k].size, 0, starts[k].volume, lead};
    gfp_parallel(task, (gfp_loop){.n_jobs = n_stripes,
                                  .run = rank_stripe,
                                  .shared = &(list_ranking){stripes, first, end, rank}});
    for (size_t k = 0; k < n_stripes; k++) {
        memmove(out.paths + out.size, stripes[k].paths, stripes[k].size * sizeof *out.paths);
        out.size += stripes[k].size;
        out.volume += stripes[k].volume - starts[k].volume;
    }
    return out;
}

void gfp_transpose(uint64_t tile[64]) {
    uint64_t low = UINT32_MAX;
#pragma GCC unroll 6
    for (unsigned half = 32; half; half /= 2, low ^= low << half)
        for (unsigned base = 0; base < 64; base += 2 * half)
            for (unsigned k = base; k < base + half; k++) {
                uint64_t swapped = (tile[k] >> half ^ tile[k + half]) & low;
                tile[k] ^= swapped << half;
                tile[k + half] ^= swapped;
            }
}

static path_writer paths_from_bits(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                                   const gfp_ranking *ranking, uint32_t lead) {
    gfp_kernels kernels = gfp_kernels_choose(task);
    size_t n_tiles = ((size_t)ranking->size + 63) / 64, words = gfp_words(end - first);
    uint64_t volume = 0;
    for (uint32_t rank = 0; rank < ranking->size; rank++) {
        const uint64_t *column = gfp_matrix_column(rows.matrix, ranking->item[rank]) + first / 64;
        volume +=
            (uint64_t)kernels.count(column, rows.mask ? rows.mask + first / 64 : column, words);
    }
    size_t n_paths = GFP_MIN(end - first, volume);
    path_writer out = begin_paths(task, rows, n_paths, volume + lead * n_paths, lead);
    uint64_t *tiles = GFP_PUSH(task, uint64_t, 64 * n_tiles);
    for (size_t word = first / 64; 64 * word < end; word++) {
        uint64_t selected =
            rows.mask ? rows.mask[word] : UINT64_MAX >> (64 - GFP_MIN(end - 64 * word, 64));
        if (!selected) continue;
        for (size_t rank = 0; rank < 64 * n_tiles; rank++)
            tiles[rank] = rank < ranking->size
                              ? gfp_matrix_column(rows.matrix, ranking->item[rank])[word]
                              : 0;
        for (size_t tile = 0; tile < n_tiles; tile++) gfp_transpose(tiles + 64 * tile);
        for (; selected; selected &= selected - 1) {
            uint32_t row = gfp_lowest_bit(selected), *path = out.items + out.volume + out.lead,
                     length = 0;
            for (uint32_t base = 0; base < ranking->size; base += 64)
                for (uint64_t rest = tiles[base + row]; rest; rest &= rest - 1)
                    path[length++] = base + gfp_lowest_bit(rest);
            end_path(&out, 64 * word + row, length);
        }
        gfp_poll(task, 1500 * n_tiles);
    }
    return out;
}

static gfp_paths paths_of(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                          const gfp_ranking *ranking, uint32_t lead) {
    path_writer out = rows.matrix->bits
                          ? paths_from_bits(task, rows, first, end, ranking, lead)
                          : paths_from_lists(task, rows, first, end, ranking->rank, lead);
    return (gfp_paths){out.items,
                       out.paths,
                       out.size,
                       out.volume - lead * out.size,
                       .weighted = rows.matrix->weights != NULL,
                       .has_origins = lead};
}

gfp_paths gfp_rows_paths(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                         const gfp_ranking *ranking) {
    return paths_of(task, rows, first, end, ranking, 0);
}

gfp_paths gfp_rows_paths_with_origins(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking) {
    return paths_of(task, rows, 0, rows.matrix->n_rows, ranking, 1);
}

typedef struct {
    const gfp_matrix *matrix;
    const gfp_ranking *ranking;
    uint64_t *words;
    size_t width;
} word_writer;

static void words_from_lists(gfp_task *task, size_t stripe, void *shared) {
    const word_writer out = *(word_writer *)shared;
    const gfp_lists *lists = &out.matrix->lists;
    const uint32_t *rank_of = out.ranking->rank;
    size_t first = stripe * STRIPE_ROWS, end = GFP_MIN(first + STRIPE_ROWS, lists->size);
    memset(out.words + first * out.width, 0, (end - first) * out.width * sizeof *out.words);
    for (size_t row = first; row < end; row++) {
        const uint32_t *items = gfp_list_at(lists, row), length = gfp_list_length(lists, row);
        uint64_t *words = out.words + row * out.width, first_word = 0;
        for (uint32_t k = 0; k < length; k++) {
            uint32_t rank = rank_of[items[k]];
            if (rank < 64)
                first_word |= gfp_rank_bit(rank);
            else if (rank != GFP_NONE)
                words[rank / 64] |= gfp_rank_bit(rank);
        }
        words[0] = first_word;
        gfp_poll(task, 2 * (size_t)length);
    }
}

static void words_from_bits(gfp_task *task, size_t stripe, void *shared) {
    const word_writer out = *(word_writer *)shared;
    size_t end = GFP_MIN((stripe + 1) * STRIPE_ROWS, out.matrix->n_rows);
    for (size_t word = 0; word < out.width; word++) {
        const uint32_t *items = out.ranking->item + 64 * word;
        size_t n_items = GFP_MIN(out.ranking->size - 64 * word, 64);
        for (size_t first = stripe * STRIPE_ROWS; first < end; first += 64) {
            uint64_t tile[64] = {0};
            for (size_t k = 0; k < n_items; k++)
                tile[63 - k] = gfp_matrix_column(out.matrix, items[k])[first / 64];
            gfp_transpose(tile);
            for (size_t k = 0; k < GFP_MIN(end - first, 64); k++)
                out.words[(first + k) * out.width + word] = tile[k];
        }
        gfp_poll(task, 5 * STRIPE_ROWS);
    }
}

const uint64_t *gfp_rows_words(gfp_task *task, const gfp_matrix *matrix,
                               const gfp_ranking *ranking) {
    size_t width = gfp_jobs_for(ranking->size, 64);
    word_writer out = {matrix, ranking, GFP_PUSH(task, uint64_t, matrix->n_rows *width), width};
    gfp_parallel(task, (gfp_loop){.n_jobs = gfp_jobs_for(matrix->n_rows, STRIPE_ROWS),
                                  .run = matrix->bits ? words_from_bits : words_from_lists,
                                  .shared = &out});
    return out.words;
}

gfp_columns gfp_rows_columns(gfp_task *task, gfp_rows rows, size_t first, size_t end,
                             const gfp_ranking *ranking) {
    const gfp_matrix *matrix = rows.matrix;
    if (matrix->weights) {
        gfp_paths paths = gfp_rows_paths(task, rows, first, end, ranking);
        return gfp_columns_from_paths(task, &paths, gfp_slots_in_order(task, ranking->size),
                                      ranking->size);
    }
    uint64_t *storage;
    gfp_columns columns =
        gfp_columns_blank(task, matrix->bits ? 0 : ranking->size, gfp_words(end - first), &storage);
    if (rows.mask) columns.all = rows.mask + first / 64;
    if (matrix->bits) {
        columns.at = GFP_PUSH(task, const uint64_t *, ranking->size);
        for (uint32_t rank = 0; rank < ranking->size; rank++)
            columns.at[rank] = gfp_matrix_column(matrix, ranking->item[rank]) + first / 64;
        return columns;
    }
    for (size_t row = first; row < end; row++) {
        if (!gfp_rows_have(rows, row)) continue;
        const uint32_t *items = gfp_list_at(&matrix->lists, row),
                       length = gfp_list_length(&matrix->lists, row);
        for (uint32_t k = 0; k < length; k++)
            if (ranking->rank[items[k]] != GFP_NONE)
                gfp_set_bit(storage + ranking->rank[items[k]] * columns.words, row - first);
        gfp_poll(task, 3 * (size_t)length);
    }
    return columns;
}

double gfp_rows_distinct(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking) {
    size_t n_runs = rows.matrix->n_rows / SAMPLE_RUN_ROWS, n_sampled = 0;
    double n_rows = (double)gfp_rows_size(rows);
    if (n_runs < SAMPLE_RUNS) return n_rows;
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *hashes = GFP_ZEROS(task, uint64_t, SAMPLE_RUNS *SAMPLE_RUN_ROWS);
    for (size_t run = 0; run < SAMPLE_RUNS; run++) {
        size_t first = run * n_runs / SAMPLE_RUNS * SAMPLE_RUN_ROWS;
        gfp_paths paths = gfp_rows_paths(task, rows, first, first + SAMPLE_RUN_ROWS, ranking);
        for (size_t k = 0; k < paths.size; k++, n_sampled++)
            for (uint32_t at = 0; at < paths.at[k].length; at++)
                hashes[n_sampled] += gfp_mix(paths.items[paths.at[k].start + at]);
    }
    gfp_sort_keys(task, hashes, gfp_identity(task, n_sampled), n_sampled);
    double n_distinct = 0, n_single = 0;
    for (size_t k = 0; k < n_sampled; k++) {
        if (k && hashes[k] == hashes[k - 1]) continue;
        n_distinct++;
        n_single += k + 1 == n_sampled || hashes[k] != hashes[k + 1];
    }
    gfp_arena_rewind(task, mark);
    /* Good and Turing: new rows turn up as often as the sample has rows seen once. That rate falls
     * as more are seen, which squaring it allows for. */
    double novelty = n_sampled ? n_single / (double)n_sampled : 1;
    return n_distinct + novelty * novelty * (n_rows - (double)n_sampled);
}
