#include "rules/overlaps.h"

#include "count/query.h"
#include "itemsets/index.h"
#include "table/labels.h"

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

typedef struct {
    uint64_t *first; /* per row, the mask of the sets that have a bit of their own */
    uint64_t *later; /* a bit per row, for all the other sets */
} matches;

static void mark_rows(void *user, size_t set, gfp_row_span rows) {
    const matches *into = user;
    if (set < GFP_LAST_OVERLAP_BIT) {
        GFP_EACH_ROW(row, rows) into->first[row] |= (uint64_t)1 << set;
        return;
    }
    for (size_t word = 0; word < rows.n_words; word++)
        into->later[rows.first_word + word] |= rows.bits[word];
}

/* NULL once there are too many. */
static entry *entry_for(entry *table, uint64_t mask) {
    if (!mask) return table + UNMATCHED;
    if (table[TOTALS].mask > GFP_MAX_OVERLAPS) return NULL;
    size_t slot = (size_t)(mask * 0x9E3779B97F4A7C15u >> 52) % N_HASHED;
    while (table[HASHED + slot].mask && table[HASHED + slot].mask != (int64_t)mask)
        slot = (slot + 1) % N_HASHED;
    table[TOTALS].mask += !table[HASHED + slot].mask;
    table[HASHED + slot].mask = (int64_t)mask;
    return table + HASHED + slot;
}

void gfp_count_overlaps(gfp_task *task, const gfp_data *data, const gfp_query *query,
                        int64_t *counts) {
    size_t n_items = query->names.offsets ? query->names.size : query->n_ids;
    gfp_lists_check(task, &query->sets, n_items);
    gfp_list_builder *sets = needed_sets(task, &query->sets, n_items);
    gfp_query needed = *query;
    needed.sets = gfp_lists_of(sets);
    needed.target = NULL;
    matches found = {GFP_NEW(task, sets, uint64_t, data->n_rows),
                     GFP_NEW(task, sets, uint64_t, data->n_rows / 64 + 1)};
    gfp_query_visit(task, data, &needed, mark_rows, &found);
    const gfp_labels *labels =
        query->target ? gfp_give(gfp_labels_of(task, data, query->target, true), sets) : NULL;
    entry *table = (entry *)counts;
    for (size_t row = 0; row < data->n_rows; row++) {
        int64_t weight = data->weights ? data->weights[row] : 1;
        if (row % 4096 == 0) gfp_poll(task, 4096);
        if (!weight || (labels && labels->labelled && !gfp_bit(labels->labelled, row))) continue;
        int64_t in_class = labels && gfp_bit(labels->members[0], row) ? weight : 0;
        uint64_t last = (uint64_t)gfp_bit(found.later, row) << GFP_LAST_OVERLAP_BIT;
        entry *own = entry_for(table, found.first[row] | last);
        table[TOTALS].rows += weight;
        table[TOTALS].class_rows += in_class;
        if (!own) continue;
        own->rows += weight;
        own->class_rows += in_class;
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
