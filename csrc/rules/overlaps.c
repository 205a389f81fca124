#include "rules/overlaps.h"

#include "count/query.h"
#include "itemsets/index.h"
#include "util/bits.h"
#include "util/sort.h"

typedef struct {
    int64_t mask, rows, class_rows;
} entry;

enum { TOTALS, UNMATCHED, HASHED, N_HASHED = GFP_OVERLAP_SLOTS - HASHED };

/* Rows with too many combinations mostly show it within this many, at 8 rows for each. */
#define FIRST_ROWS (8 * GFP_MAX_OVERLAPS)

/* The first `n_own` sets, and then those of the others that can add a row. A set adds none if it
 * holds a shorter one. Testing for all of those would cost more than it saves. */
static gfp_list_builder *needed_sets(gfp_task *task, const gfp_lists *sets, size_t n_items,
                                     size_t n_own) {
    gfp_list_builder *needed = gfp_list_builder_new(task, task);
    gfp_list_builder *later = gfp_list_builder_new(task, needed);
    bool *is_single = GFP_NEW(task, needed, bool, n_items);
    for (size_t set = 0; set < sets->size; set++)
        if (gfp_list_length(sets, set) == 1) is_single[*gfp_list_at(sets, set)] = true;
    for (size_t set = 0; set < sets->size; set++) {
        const uint32_t *items = gfp_list_at(sets, set);
        uint32_t length = gfp_list_length(sets, set), at = 0;
        while (at < length && !is_single[items[at]]) at++;
        if (set < n_own)
            gfp_list_add(task, needed, items, length);
        else if (length == 1 || at == length)
            gfp_list_add(task, later, items, length);
        gfp_poll(task, 4);
    }
    gfp_lists rest = gfp_lists_of(later);
    const gfp_index *index = gfp_give(gfp_index_sets(task, &rest), needed);
    for (size_t set = 0; set < rest.size; set++) {
        const uint32_t *items = gfp_list_at(&rest, set);
        uint32_t length = gfp_list_length(&rest, set), skip = 0;
        while (skip < length && gfp_index_find(index, items, length, skip) < 0) skip++;
        if (skip == length) gfp_list_add(task, needed, items, length);
        gfp_poll(task, 20);
    }
    return needed;
}

static bool has_too_many(const entry *table) {
    return table[TOTALS].mask > GFP_MAX_OVERLAPS;
}

/* NULL once there are too many. */
static inline entry *entry_for(entry *table, uint64_t mask) {
    if (!mask) return table + UNMATCHED;
    size_t slot = (mask * 0x9E3779B97F4A7C15u >> 32) * N_HASHED >> 32;
    for (; table[HASHED + slot].mask; slot = (slot + 1) % N_HASHED)
        if (table[HASHED + slot].mask == (int64_t)mask) return table + HASHED + slot;
    if (has_too_many(table)) return NULL;
    table[TOTALS].mask++;
    table[HASHED + slot].mask = (int64_t)mask;
    return table + HASHED + slot;
}

/* `weights` are those of the word's 64 rows, or NULL. */
static int64_t weight_of(uint64_t rows, const int64_t *weights) {
    int64_t sum = weights ? 0 : gfp_popcount(rows);
    for (; weights && rows; rows &= rows - 1) sum += weights[gfp_lowest_bit(rows)];
    return sum;
}

static inline void add_rows(entry *table, uint64_t mask, int64_t rows, int64_t class_rows) {
    entry *own = rows ? entry_for(table, mask) : NULL;
    if (!own) return;
    own->rows += rows;
    own->class_rows += class_rows;
}

typedef struct {
    gfp_task *task;
    entry *table;
    const int64_t *weights;
    const uint64_t *labelled, *in_class; /* either may be NULL */
    uint64_t *own,
        *later;         /* the rows of the sets that have a bit of their own, and of the others */
    gfp_row_span block; /* of the rows that are being visited */
    uint64_t *tiles;    /* per bit of a mask, its rows in that block */
} counting;

/* Transposes each tile of 64 by 64 bits. Row k of a tile is at k * n_words. */
static void transpose(uint64_t *tiles, size_t n_words) {
    uint64_t low = UINT32_MAX;
    for (unsigned width = 32; width; width /= 2, low ^= low << width) {
        for (unsigned k = 0; k < 64; k = (k + width + 1) & ~width) {
            uint64_t *restrict first = tiles + k * n_words, *restrict second =
                                                                first + width * n_words;
            for (size_t word = 0; word < n_words; word++) {
                uint64_t swapped = ((first[word] >> width) ^ second[word]) & low;
                first[word] ^= swapped << width;
                second[word] ^= swapped;
            }
        }
    }
}

/* Only the rows of a set with a bit of its own are looked at one by one. */
static void end_block(const counting *in) {
    size_t first = in->block.first_word, n_words = in->block.n_words;
    if (!n_words || has_too_many(in->table)) return;
    memcpy(in->tiles + GFP_LAST_OVERLAP_BIT * n_words, in->later + first, 8 * n_words);
    transpose(in->tiles, n_words);
    for (size_t word = first; word < first + n_words; word++) {
        const uint64_t *masks = in->tiles + word - first;
        uint64_t in_class = in->in_class ? in->in_class[word] : 0;
        uint64_t rows = in->own[word] & (in->labelled ? in->labelled[word] : UINT64_MAX);
        for (; rows; rows &= rows - 1) {
            unsigned row = gfp_lowest_bit(rows);
            int64_t weight = in->weights ? in->weights[64 * word + row] : 1;
            add_rows(in->table, masks[row * n_words], weight,
                     weight & -(int64_t)(in_class >> row & 1));
        }
    }
    memset(in->tiles, 0, 64 * n_words * sizeof *in->tiles);
}

static void mark_rows(void *user, size_t set, gfp_row_span rows) {
    counting *in = user;
    /* No block is longer than one before it. */
    if (!in->tiles) in->tiles = GFP_NEW(in->task, in->own, uint64_t, 64 * rows.n_words);
    if (rows.first_word != in->block.first_word) end_block(in);
    in->block = rows;
    bool has_bit = set < GFP_LAST_OVERLAP_BIT && !has_too_many(in->table);
    uint64_t *all = (has_bit ? in->own : in->later) + rows.first_word;
    for (size_t word = 0; word < rows.n_words; word++) all[word] |= rows.bits[word];
    if (has_bit) memcpy(in->tiles + set * rows.n_words, rows.bits, 8 * rows.n_words);
}

/* The totals, and the rows of no set with a bit of its own. */
static void add_word(const counting *in, size_t word, uint64_t rows) {
    const int64_t *weights = in->weights ? in->weights + 64 * word : NULL;
    uint64_t in_class = in->in_class ? in->in_class[word] : 0;
    uint64_t only_later = rows & ~in->own[word] & in->later[word];
    uint64_t unmatched = rows & ~in->own[word] & ~in->later[word];
    in->table[TOTALS].rows += weight_of(rows, weights);
    in->table[TOTALS].class_rows += weight_of(rows & in_class, weights);
    add_rows(in->table, 0, weight_of(unmatched, weights), weight_of(unmatched & in_class, weights));
    add_rows(in->table, (uint64_t)1 << GFP_LAST_OVERLAP_BIT, weight_of(only_later, weights),
             weight_of(only_later & in_class, weights));
}

static void add_block(gfp_task *task, const gfp_data *data, gfp_query query,
                      const gfp_labels *labels, entry *table) {
    size_t n_items = query.names.offsets ? query.names.size : query.n_ids;
    size_t n_words = (data->n_rows + 63) / 64;
    gfp_lists_check(task, &query.sets, n_items);
    gfp_list_builder *sets =
        needed_sets(task, &query.sets, n_items, has_too_many(table) ? 0 : GFP_LAST_OVERLAP_BIT);
    query.sets = gfp_lists_of(sets);
    query.target = NULL;
    counting in = {task,
                   table,
                   data->weights,
                   labels ? labels->labelled : NULL,
                   labels ? labels->members[0] : NULL,
                   .own = GFP_NEW(task, sets, uint64_t, n_words),
                   .later = GFP_NEW(task, sets, uint64_t, n_words)};
    gfp_query_visit(task, data, &query, mark_rows, &in);
    end_block(&in);
    for (size_t word = 0; word < n_words; word++) {
        uint64_t rows = UINT64_MAX >> (64 - GFP_MIN(data->n_rows - 64 * word, 64));
        add_word(&in, word, in.labelled ? rows & in.labelled[word] : rows);
        gfp_poll(task, 20);
    }
    gfp_free(sets);
}

void gfp_count_overlaps(gfp_task *task, const gfp_data *data, const gfp_query *query,
                        int64_t *counts) {
    gfp_labels *labels = query->target ? gfp_labels_of(task, data, query->target, true) : NULL;
    add_block(task, data, *query, labels, (entry *)counts);
    gfp_free(labels);
}

void gfp_merge_overlaps(int64_t *counts, const int64_t *other) {
    entry *table = (entry *)counts;
    const entry *more = (const entry *)other;
    table[TOTALS].rows += more[TOTALS].rows;
    table[TOTALS].class_rows += more[TOTALS].class_rows;
    if (has_too_many(more)) table[TOTALS].mask = more[TOTALS].mask;
    for (const entry *each = more + UNMATCHED; each < more + GFP_OVERLAP_SLOTS; each++)
        add_rows(table, (uint64_t)each->mask, each->rows, each->class_rows);
}

void gfp_take_overlaps(gfp_task *task, gfp_result *rules, const int64_t *counts) {
    const entry *table = (const entry *)counts;
    if (table[TOTALS].rows != rules->total ||
        table[TOTALS].class_rows != rules->consequent_count[0])
        gfp_fail(task, GFP_BAD_INPUT,
                 "The data changed between two passes: mine a source that gives the same rows each "
                 "time.");
    const entry *left = table + (table[UNMATCHED].rows ? UNMATCHED : TOTALS);
    rules->unmatched_rate = (double)left->class_rows / (double)GFP_MAX(left->rows, 1);
    size_t most = has_too_many(table) ? 0 : (size_t)table[TOTALS].mask + 1;
    entry *kept = GFP_NEW(task, rules, entry, most);
    for (const entry *each = table + UNMATCHED; each < table + GFP_OVERLAP_SLOTS; each++)
        if (each->rows && rules->n_overlaps < most) kept[rules->n_overlaps++] = *each;
    rules->overlaps = (const int64_t *)kept;
}

void gfp_find_overlaps(gfp_task *task, const gfp_matrix *matrix, const gfp_labels *labels,
                       gfp_result *rules) {
    entry *table = GFP_NEW(task, task, entry, GFP_OVERLAP_SLOTS);
    gfp_query query = {rules->sets, .ids = gfp_identity(task, matrix->n_items),
                       .n_ids = matrix->n_items};
    gfp_matrix rows = *matrix;
    gfp_data data = {matrix->n_rows, .weights = matrix->weights, .matrix = &rows};
    if (matrix->n_rows > 8 * FIRST_ROWS) {
        /* With too many combinations, the other rows need only be tested for the shortest sets. */
        data.n_rows = rows.n_rows = FIRST_ROWS;
        query.sets.size = GFP_MIN(query.sets.size, GFP_LAST_OVERLAP_BIT);
        add_block(task, &data, query, labels, table);
        int64_t n_seen = has_too_many(table) ? table[TOTALS].mask : 0;
        memset(table, 0, GFP_OVERLAP_SLOTS * sizeof *table);
        table[TOTALS].mask = n_seen;
        data.n_rows = rows.n_rows = matrix->n_rows;
        query.sets = rules->sets;
    }
    add_block(task, &data, query, labels, table);
    gfp_take_overlaps(task, rules, (const int64_t *)table);
    gfp_free(table);
}
