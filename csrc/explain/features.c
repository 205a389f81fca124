#include "explain/features.h"

#include <math.h>

#include "rows/rows.h"
#include "table/bins.h"
#include "table/coding.h"
#include "table/guesses.h"
#include "table/items.h"
#include "util/calendar.h"
#include "util/parallel.h"
#include "util/text.h"

/* Cuts are then moved to the best value in the bins beside them, so a percent is fine enough. But
 * an incident may last one day in a year, and needs a bin of its own to be seen. */
#define MAX_QUANTILES 96
#define MAX_TIME_QUANTILES 512
/* Bins are numbered in 16 bits. */
#define MAX_NAMED 64000
/* The thinnest tail that gets a bin of its own. */
#define MIN_TAIL_ROWS 8
#define PARTS 4

/* Quantiles, and halves of halves in each tail, where rare classes tend to be. */
static uint32_t *choose_bins(gfp_task *task, const gfp_numbers *numbers, uint32_t *n_bins) {
    double most = numbers->type == GFP_TYPE_TIME ? MAX_TIME_QUANTILES : MAX_QUANTILES,
           total = (double)numbers->total, step = total / fmin(fmax(floor(sqrt(total)), 16), most),
           passed = 0, filled = 0;
    uint32_t *first = GFP_NEW(task, task, uint32_t, numbers->size + 1), n = 0;
    for (uint32_t k = 0; k < numbers->size; k++) {
        double own = (double)numbers->count[k],
               tail = GFP_MIN(passed - filled, (total - passed + filled) / 2);
        double size = GFP_MIN(step, GFP_MAX(tail, MIN_TAIL_ROWS));
        if (k == 0 || filled >= size || own >= size || numbers->size <= 2 * GFP_MAX_UNBINNED) {
            first[n++] = k;
            filled = 0;
        }
        passed += own;
        filled += own;
    }
    first[ *n_bins = n] = (uint32_t)numbers->size;
    return first;
}

static uint32_t *bins_at_edges(gfp_task *task, const gfp_numbers *numbers,
                               const gfp_column_plan *plan, uint32_t *n_bins) {
    uint32_t *first = GFP_NEW(task, task, uint32_t, (*n_bins = (uint32_t)plan->n_edges + 1) + 1);
    for (size_t k = 0; k < numbers->size; k++)
        first[gfp_bin_of(plan->edges, plan->n_edges, numbers->at[k]) + 1]++;
    for (uint32_t bin = 0; bin < *n_bins; bin++) first[bin + 1] += first[bin];
    return first;
}

/* Gives the next bins to the keys that have rows, in order. `key_of` is per value, or GFP_NONE. */
static void name_values(gfp_task *task, gfp_feature *feature, const uint32_t *key_of, size_t n_keys,
                        uint32_t *place_of) {
    const gfp_column *column = feature->typed.column;
    int64_t *weight = GFP_ZEROS(task, int64_t, n_keys), least = 1;
    for (size_t value = 0; value < column->values.size; value++)
        if (key_of[value] != GFP_NONE) weight[key_of[value]] += column->counts[value];
    for (size_t n = n_keys; n > MAX_NAMED;) {
        least *= 2;
        n = 0;
        for (size_t key = 0; key < n_keys; key++) n += weight[key] >= least;
    }
    uint32_t *place = GFP_PUSH(task, uint32_t, n_keys), next = gfp_n_places(feature);
    for (size_t key = 0; key < n_keys; key++) place[key] = weight[key] >= least ? next++ : GFP_NONE;
    feature->n_named = feature->n_ordered + next - gfp_n_places(feature);
    for (size_t value = 0; value < column->values.size; value++)
        if (key_of[value] != GFP_NONE) place_of[value] = place[key_of[value]];
    feature->place_of = place_of;
}

static void sort_rows(gfp_task *task, gfp_feature *feature, const gfp_data *data) {
    const gfp_column *column = feature->typed.column;
    uint32_t n_places = gfp_n_places(feature),
             *value_of = GFP_NEW(task, task, uint32_t, feature->n_named + 1);
    uint16_t *bin_at = GFP_PUSH(task, uint16_t, n_places + 1),
             *bin_after = GFP_PUSH(task, uint16_t, column->values.size + 1);
    for (uint16_t bin = 0; bin < feature->n_ordered; bin++)
        for (uint32_t place = feature->first_place[bin]; place < feature->first_place[bin + 1];
             place++)
            bin_at[place] = bin;
    int64_t present = 0;
    for (uint32_t value = 0; value < column->values.size; value++) {
        uint32_t place = feature->place_of[value];
        bin_after[value + 1] =
            (uint16_t)(place == GFP_NONE  ? feature->n_named
                       : place < n_places ? bin_at[place]
                                          : feature->n_ordered + place - n_places);
        value_of[bin_after[value + 1]] = value;
        present += column->counts[value];
    }
    bin_after[0] = (uint16_t)gfp_missing_bin(feature);
    uint16_t *bins = GFP_NEW(task, task, uint16_t, data->n_rows + 64);
    for (size_t row = 0; row < data->n_rows; row++) bins[row] = bin_after[column->codes[row] + 1];
    gfp_poll(task, data->n_rows);
    feature->bins = bins;
    feature->value_of = value_of;
    feature->first_named = feature->has_sets ? 0 : feature->n_ordered;
    feature->has_missing = present < data->total && !feature->part;
}

static bool are_codes(const gfp_column_plan *plan, const gfp_column_plan *asked,
                      const gfp_numbers *numbers) {
    bool are_whole =
        plan->type == GFP_TYPE_NUMBER && plan->role == GFP_BINNED && !asked->type && !asked->role;
    for (size_t k = 0; are_whole && k < numbers->size; k++)
        are_whole = numbers->at[k] == floor(numbers->at[k]);
    return are_whole && gfp_is_named_like_code(gfp_span_of(plan->name));
}

static void make_whole(gfp_task *task, gfp_feature *feature, const gfp_data *data,
                       const gfp_column_plan *asked) {
    const gfp_column_plan *plan = &feature->typed.plan;
    size_t n_values = feature->typed.column->values.size;
    bool is_quantity = plan->type >= GFP_TYPE_NUMBER && plan->type <= GFP_TYPE_DURATION;
    gfp_numbers numbers = is_quantity ? gfp_typed_numbers(task, &feature->typed) : (gfp_numbers){0};
    feature->has_codes = are_codes(plan, asked, &numbers);
    bool has_order = is_quantity && !feature->has_codes && asked->role != GFP_NUMBER;
    feature->has_edges = has_order && plan->role == GFP_BINNED &&
                         (asked->role == GFP_BINNED || data->schema.bins > 0);
    feature->first_place =
        feature->has_edges
            ? bins_at_edges(task, &numbers, plan, &feature->n_ordered)
            : choose_bins(task, has_order ? &numbers : &(gfp_numbers){0}, &feature->n_ordered);
    feature->at = gfp_copy(task, task, numbers.at, numbers.size, sizeof *numbers.at);
    feature->has_sets = numbers.size <= GFP_MAX_UNBINNED && !feature->has_edges;

    uint32_t *place_of = GFP_RAW(task, task, uint32_t, n_values),
             *key_of = GFP_PUSH(task, uint32_t, n_values);
    uint32_t first_text = plan->type == GFP_TYPE_FLAG ? 2 : has_order ? 0 : (uint32_t)numbers.size;
    gfp_dictionary *texts = gfp_dictionary_of(task, task, &plan->values);
    for (uint32_t value = 0; value < n_values; value++) {
        uint32_t position = is_quantity ? numbers.position[value] : GFP_NONE;
        place_of[value] = has_order ? position : GFP_NONE;
        key_of[value] = has_order ? GFP_NONE : position;
        if (position != GFP_NONE) continue;
        gfp_digits room;
        gfp_cell cell = gfp_typed_cell(&feature->typed, value, &room);
        int truth = plan->role == GFP_FLAG
                        ? gfp_truth_of(gfp_cell_at(feature->typed.column, value), true)
                    : cell.kind == GFP_KIND_FLAG ? (int)cell.number
                                                 : -1;
        uint32_t code = cell.kind == GFP_KIND_TEXT ? gfp_lookup(texts, cell.text) : GFP_NONE;
        key_of[value] = truth >= 0 ? (uint32_t)truth : code == GFP_NONE ? code : first_text + code;
    }
    gfp_free(texts);
    name_values(task, feature, key_of, first_text + plan->values.size, place_of);
    sort_rows(task, feature, data);
}

/* Leaves the feature empty unless the times come round to the same part again. */
static void make_part(gfp_task *task, gfp_feature *feature, const gfp_feature *whole,
                      const gfp_data *data) {
    static const double days_in_cycle[PARTS] = {0, 1, 7, 365};
    uint32_t n_places = gfp_n_places(whole);
    if (n_places <= GFP_MAX_UNBINNED ||
        whole->at[n_places - 1] - whole->at[0] < 1.5 * days_in_cycle[feature->part] * GFP_DAY)
        return;
    const gfp_column *column = feature->typed.column;
    uint32_t *key_of = GFP_PUSH(task, uint32_t, column->values.size),
             *place_of = GFP_RAW(task, task, uint32_t, column->values.size),
             *first = GFP_NEW(task, task, uint32_t, GFP_HOURS + 1);
    double *at = GFP_NEW(task, task, double, GFP_HOURS);
    for (uint32_t value = 0; value < column->values.size; value++) {
        double time = gfp_typed_number(&feature->typed, value, GFP_TYPE_TIME);
        if (gfp_kind_of(gfp_cell_at(column, value)) == GFP_KIND_ZONED) time = column->others[value];
        key_of[value] = isnan(time) ? GFP_NONE : (uint32_t)gfp_part_of(time, feature->part);
        place_of[value] = GFP_NONE;
    }
    for (uint32_t bin = 0; bin <= GFP_HOURS; bin++) first[bin] = bin;
    feature->first_place = first;
    name_values(task, feature, key_of, GFP_HOURS, place_of);
    for (size_t value = 0; value < column->values.size; value++)
        if (place_of[value] != GFP_NONE) at[place_of[value]] = key_of[value];
    feature->at = at;
    if (feature->part == GFP_HOUR) feature->n_ordered = feature->n_named;
    sort_rows(task, feature, data);
}

typedef struct {
    const gfp_data *data;
    const gfp_schema *coding;
    const gfp_column_plan *asked;
    gfp_feature *slots; /* per column, one for each part */
} building;

static void build_column(gfp_task *task, size_t k, void *shared) {
    const building *all = shared;
    const gfp_column_plan *plan = all->coding->columns + k;
    gfp_feature *own = all->slots + PARTS * k;
    if (plan->role == GFP_IGNORED) return;
    gfp_mark mark = gfp_arena_mark(task);
    for (gfp_part part = 0; part < PARTS; part++)
        own[part] = (gfp_feature){.column = (uint32_t)k,
                                  .part = part,
                                  .typed = gfp_typed_as_fitted(all->data->columns + k, plan)};
    if (plan->type == GFP_TYPE_LIST) {
        gfp_text_builder *names = gfp_text_builder_new(task, task);
        own->members = gfp_column_items(task, &own->typed, all->coding->layout, names).lists;
        own->names = gfp_texts_of(names);
        own->n_named = (uint32_t)own->names.size;
    } else {
        make_whole(task, own, all->data, all->asked + k);
        for (gfp_part part = GFP_HOUR; plan->type == GFP_TYPE_TIME && part < PARTS; part++)
            make_part(task, own + part, own, all->data);
    }
    gfp_arena_rewind(task, mark);
}

/* A feature tells the date if it changes at most twice a day as the time goes on, and ten times
 * less often than if it had nothing to do with it: a month, a day of the month or a release. */
static unsigned told_by(gfp_task *task, const gfp_feature *feature, const gfp_feature *time,
                        const gfp_data *data) {
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t n_places = gfp_n_places(time);
    uint16_t *lowest = memset(GFP_PUSH(task, uint16_t, n_places), 0xFF, n_places * sizeof *lowest),
             *highest = GFP_ZEROS(task, uint16_t, n_places);
    double *sizes = GFP_ZEROS(task, double, feature->n_named + 2), all = 0, alike = 0, changes = 0;
    for (size_t row = 0; row < data->n_rows; row++) {
        if (time->bins[row] >= time->n_ordered || !gfp_row_weight(data, row)) continue;
        uint32_t place = gfp_place_of_row(time, row);
        lowest[place] = GFP_MIN(lowest[place], feature->bins[row]);
        highest[place] = GFP_MAX(highest[place], feature->bins[row]);
        sizes[feature->bins[row]] += (double)gfp_row_weight(data, row);
    }
    for (uint32_t bin = 0; bin < feature->n_named + 2; bin++) {
        all += sizes[bin];
        alike += sizes[bin] * sizes[bin];
    }
    for (uint32_t place = 0; place < n_places; place++)
        changes += lowest[place] != highest[place] || (place && lowest[place] != lowest[place - 1]);
    gfp_poll(task, 5 * data->n_rows);
    gfp_arena_rewind(task, mark);
    double days = ceil((time->at[n_places - 1] - time->at[0]) / GFP_DAY);
    if (changes > 2 * days || 10 * changes > n_places * (1 - alike / (all * all))) return 0;
    return GFP_TELLS_DATE | (2 * changes >= days ? GFP_TELLS_DAY : 0);
}

static void mark_date(gfp_task *task, size_t k, void *shared) {
    static const unsigned by_part[PARTS] = {GFP_TELLS_DATE, 0, GFP_TELLS_DAY, GFP_TELLS_DATE};
    const gfp_features *all = shared;
    gfp_feature *own = all->list.at + k;
    if (own->column == all->time->column)
        own->tells = by_part[own->part];
    else if (own->bins && !own->part)
        own->tells = told_by(task, own, all->time, all->data);
}

gfp_features *gfp_features_of(gfp_task *task, const gfp_data *data, const gfp_schema *coding,
                              uint32_t excluded_item) {
    gfp_features *all = GFP_NEW(task, task, gfp_features, 1);
    *all = (gfp_features){.data = data, .excluded_item = excluded_item};
    if (data->matrix) {
        gfp_lists rows = data->matrix->bits
                             ? gfp_rows_lists(task, all, (gfp_rows){data->matrix, NULL})
                             : data->matrix->lists;
        gfp_feature items = {GFP_NONE, .n_named = data->matrix->n_items, .members = rows,
                             .names = data->names};
        GFP_APPEND(task, all, all->list, items);
        return all;
    }
    size_t n = coding->n_columns;
    building work = {data, coding, gfp_plans_asked(task, all, data),
                     GFP_NEW(task, all, gfp_feature, PARTS * n)};
    gfp_parallel(task, (gfp_loop){n, build_column, &work, .heir = all, .size_of = gfp_n_values});
    gfp_listing codes = {0};
    for (size_t k = 0; k < PARTS * n; k++) {
        gfp_feature feature = work.slots[k];
        if (feature.n_named + (feature.has_missing || feature.names.size) > 1)
            GFP_APPEND(task, all, all->list, feature);
        if (!all->time && feature.typed.plan.type == GFP_TYPE_TIME && feature.n_ordered > 1)
            all->time = work.slots + k;
        if (feature.has_codes) gfp_listing_add(&codes, gfp_span_of(feature.typed.plan.name));
    }
    if (all->time) gfp_parallel(task, (gfp_loop){all->list.size, mark_date, .shared = all});
    if (codes.n_shown)
        gfp_note(task,
                 "Taken as codes, so that no rule has a range of them: %s. For ranges, give the "
                 "type number in {types}.",
                 gfp_listing_end(&codes));
    return all;
}
