#include "rules/overlaps.h"

#include "count/query.h"
#include "itemsets/index.h"
#include "table/labels.h"
#include "util/bits.h"

typedef struct {
    int64_t mask, rows, class_rows;
} entry;

enum { TOTALS, UNMATCHED, HASHED, N_HASHED = GFP_OVERLAP_SLOTS - HASHED };

/* The sets that have a bit of their own, and then those of the others that can add a row. A set
 * adds none if it holds a shorter one. Testing for all of those would cost more than it saves. */
static gfp_list_builder *needed_sets(gfp_task *task, const gfp_lists *sets, size_t n_items) {
    gfp_list_builder *needed = gfp_list_builder_new(task, task);
    gfp_list_builder *later = gfp_list_builder_new(task, needed);
    bool *is_single = GFP_NEW(task, needed, bool, n_items);
    for (size_t set = 0; set < sets->size; set++)
        if (gfp_list_length(sets, set) == 1) is_single[*gfp_list_at(sets, set)] = true;
    for (size_t set = 0; set < sets->size; set++) {
        const uint32_t *items = gfp_list_at(sets, set);
        uint32_t length = gfp_list_length(sets, set), at = 0;
        while (at < length && !is_single[items[at]]) at++;
        if (set < GFP_LAST_OVERLAP_BIT)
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

/* NULL once there are too many. */
static entry *entry_for(entry *table, uint64_t mask) {
    if (!mask) return table + UNMATCHED;
    if (table[TOTALS].mask > GFP_MAX_OVERLAPS) return NULL;
    size_t slot = gfp_mix(mask) % N_HASHED;
    while (table[HASHED + slot].mask && table[HASHED + slot].mask != (int64_t)mask)
        slot = (slot + 1) % N_HASHED;
    table[TOTALS].mask += !table[HASHED + slot].mask;
    table[HASHED + slot].mask = (int64_t)mask;
    return table + HASHED + slot;
}

typedef struct {
    uint64_t *own[GFP_LAST_OVERLAP_BIT]; /* per set that has a bit, a mask of its rows; or NULL */
    uint64_t *any_own, *later;           /* the rows of those sets, and of all the others */
    gfp_task *task;
    void *owner;
    size_t n_words;
} matches;

static void mark_rows(void *user, size_t set, gfp_row_span rows) {
    matches *found = user;
    uint64_t *all = set < GFP_LAST_OVERLAP_BIT ? found->any_own : found->later;
    for (size_t word = 0; word < rows.n_words; word++)
        all[rows.first_word + word] |= rows.bits[word];
    if (set >= GFP_LAST_OVERLAP_BIT) return;
    if (!found->own[set])
        found->own[set] = GFP_NEW(found->task, found->owner, uint64_t, found->n_words);
    memcpy(found->own[set] + rows.first_word, rows.bits, rows.n_words * sizeof *rows.bits);
}

/* `weights` are those of the word's 64 rows, or NULL. */
static int64_t weight_of(uint64_t rows, const int64_t *weights) {
    int64_t sum = weights ? 0 : gfp_popcount(rows);
    for (; weights && rows; rows &= rows - 1) sum += weights[gfp_lowest_bit(rows)];
    return sum;
}

static void add_rows(entry *table, uint64_t mask, int64_t rows, int64_t class_rows) {
    entry *own = rows ? entry_for(table, mask) : NULL;
    if (!own) return;
    own->rows += rows;
    own->class_rows += class_rows;
}

/* Only rows that match a set with a bit of its own are looked at one by one. */
static void add_word(entry *table, const matches *found, size_t word, uint64_t rows,
                     uint64_t in_class, const int64_t *weights) {
    const uint64_t last_bit = (uint64_t)1 << GFP_LAST_OVERLAP_BIT;
    uint64_t singly = rows & found->any_own[word], later = found->later[word];
    uint64_t unmatched = rows & ~singly & ~later, only_later = rows & ~singly & later;
    table[TOTALS].rows += weight_of(rows, weights);
    table[TOTALS].class_rows += weight_of(rows & in_class, weights);
    add_rows(table, 0, weight_of(unmatched, weights), weight_of(unmatched & in_class, weights));
    add_rows(table, last_bit, weight_of(only_later, weights),
             weight_of(only_later & in_class, weights));
    if (!singly || table[TOTALS].mask > GFP_MAX_OVERLAPS) return;
    uint64_t masks[64] = {0};
    for (unsigned set = 0; set < GFP_LAST_OVERLAP_BIT; set++)
        for (uint64_t rest = found->own[set] ? found->own[set][word] : 0; rest; rest &= rest - 1)
            masks[gfp_lowest_bit(rest)] |= (uint64_t)1 << set;
    for (; singly; singly &= singly - 1) {
        unsigned row = gfp_lowest_bit(singly);
        int64_t weight = weights ? weights[row] : 1;
        add_rows(table, masks[row] | (later >> row & 1) * last_bit, weight,
                 (int64_t)(in_class >> row & 1) * weight);
    }
}

void gfp_count_overlaps(gfp_task *task, const gfp_data *data, const gfp_query *query,
                        int64_t *counts) {
    size_t n_items = query->names.offsets ? query->names.size : query->n_ids;
    size_t n_words = (data->n_rows + 63) / 64;
    gfp_lists_check(task, &query->sets, n_items);
    gfp_list_builder *sets = needed_sets(task, &query->sets, n_items);
    gfp_query needed = *query;
    needed.sets = gfp_lists_of(sets);
    needed.target = NULL;
    matches found = {.any_own = GFP_NEW(task, sets, uint64_t, n_words),
                     .later = GFP_NEW(task, sets, uint64_t, n_words),
                     .task = task,
                     .owner = sets,
                     .n_words = n_words};
    gfp_query_visit(task, data, &needed, mark_rows, &found);
    const gfp_labels *labels =
        query->target ? gfp_give(gfp_labels_of(task, data, query->target, true), sets) : NULL;
    for (size_t word = 0; word < n_words; word++) {
        uint64_t rows = UINT64_MAX >> (64 - GFP_MIN(data->n_rows - 64 * word, 64));
        if (labels && labels->labelled) rows &= labels->labelled[word];
        add_word((entry *)counts, &found, word, rows, labels ? labels->members[0][word] : 0,
                 data->weights ? data->weights + 64 * word : NULL);
        gfp_poll(task, 200);
    }
    gfp_free(sets);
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
    if (table[TOTALS].mask > GFP_MAX_OVERLAPS) return;
    entry *kept = GFP_NEW(task, rules, entry, (size_t)table[TOTALS].mask + 1);
    for (const entry *each = table + UNMATCHED; each < table + GFP_OVERLAP_SLOTS; each++)
        if (each->rows && rules->n_overlaps <= (size_t)table[TOTALS].mask)
            kept[rules->n_overlaps++] = *each;
    rules->overlaps = (const int64_t *)kept;
}
