#include "explain/giveaways.h"

#include <math.h>

#include "util/number.h"
#include "util/text.h"

#define MIN_LEAK_ROWS 10
/* The mean, over both sides, of the share that a column puts on the right side. Periods may share a
 * day, so less is asked of a time. */
#define SEPARATION 0.99
#define SEPARATION_BY_TIME 0.9
#define MIN_ROWS_PER_VALUE 5

/* The sums here are plain counts: of the class, and of all rows. */
static gfp_selection counted_rows(gfp_task *task, const gfp_training *training) {
    gfp_model *model = gfp_model_new(task, training);
    gfp_selection rows = gfp_select(task, model, (gfp_sums[]){{0, 1}, {1, 1}}, training->active);
    gfp_free(model);
    return rows;
}

static bool has_rate(gfp_sums count, double rate) {
    return count[0] >= MIN_LEAK_ROWS && (double)count[0] >= rate * (double)count[1];
}

/* Some rows give the class away if they have `share` of it with almost no error, or nearly all of
 * it with little. */
static bool gives_away(gfp_sums count, double share, const gfp_training *training) {
    double size = (double)training->class_total;
    return (has_rate(count, 0.995) && (double)count[0] >= share * size) ||
           (has_rate(count, 0.9) && (double)count[0] >= 0.9 * size);
}

static bool leaks(const gfp_feature *feature, const gfp_sums *counts,
                  const gfp_training *training) {
    gfp_sums ordered = {0, 0}, below = {0, 0}, pure = {0, 0},
             absent = counts[gfp_missing_bin(feature)];
    bool found =
        gives_away(absent, 0.1, training) ||
        gives_away((gfp_sums){training->class_total, training->total} - absent, 0.1, training);
    for (uint32_t bin = 0; bin < feature->n_ordered; bin++) ordered += counts[bin];
    for (uint32_t bin = 0; bin < feature->n_ordered; bin++)
        below += counts[bin],
            found |= gives_away(below, 0.3, training) || gives_away(ordered - below, 0.3, training);
    for (uint32_t bin = feature->has_sets ? 0 : feature->n_ordered; bin < feature->n_named; bin++) {
        if (has_rate(counts[bin], 0.995)) pure += counts[bin];
        found |= gives_away(counts[bin], 0.1, training);
    }
    return found || gives_away(pure, 0.1, training);
}

void gfp_point_out_leaks(gfp_task *task, const gfp_features *features,
                         const gfp_training *training) {
    if (training->class_total > training->total / 2) return;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_selection rows = counted_rows(task, training);
    gfp_listing named = {0};
    gfp_sums *counts[GFP_FEATURES_AT_ONCE];
    for (uint32_t k = 0; k < features->list.size; k++) {
        const gfp_feature *feature = features->list.at + k;
        if (k % GFP_FEATURES_AT_ONCE == 0)
            gfp_histograms(task, features, k,
                           GFP_MIN(GFP_FEATURES_AT_ONCE, (uint32_t)features->list.size - k), rows,
                           counts);
        const gfp_sums *own = counts[k % GFP_FEATURES_AT_ONCE];
        const gfp_texts *names =
            feature->column == GFP_NONE ? &features->data->names : &feature->names;
        if (feature->bins && !feature->part && leaks(feature, own, training))
            gfp_listing_add(&named, gfp_span_of(feature->typed.plan.name));
        for (uint32_t item = 0; !feature->bins && item < feature->n_named; item++)
            if (gives_away(own[item], 0.1, training))
                gfp_listing_add(&named, names->offsets ? gfp_text_at(names, item)
                                                       : gfp_span_of(gfp_format_number(item).text));
    }
    if (named.n_shown)
        gfp_note(task,
                 "Possible leak in %s: one column alone gives the class away. If it is known only "
                 "after the outcome, leave it out with {ignore}.",
                 gfp_listing_end(&named));
    gfp_arena_rewind(task, mark);
}

/* The share of the class that these rows have, less their share of the rest. */
static double lead_of(gfp_sums count, const gfp_training *training) {
    return (double)count[0] / (double)training->class_total -
           (double)(count[1] - count[0]) / (double)(training->total - training->class_total);
}

static bool separates(gfp_task *task, const gfp_features *features, uint32_t index,
                      gfp_selection rows, const gfp_training *training) {
    const gfp_feature *feature = features->list.at + index;
    if (!feature->bins || feature->part) return false;
    gfp_sums *counts, *fine = gfp_fine_histogram(task, feature, rows), below = {0, 0};
    gfp_histograms(task, features, index, 1, rows, &counts);
    double lead = 0, by_values = 0;
    for (uint32_t place = 0; place < feature->first_place[feature->n_ordered]; place++)
        lead = fmax(lead, fabs(lead_of(below += fine[place], training)));
    for (uint32_t bin = 0; bin <= gfp_missing_bin(feature); bin++)
        by_values += fmax(lead_of(counts[bin], training), 0);
    if (training->total >= MIN_ROWS_PER_VALUE * (int64_t)feature->n_named)
        lead = fmax(lead, by_values);
    return (1 + lead) / 2 >=
           (feature->typed.plan.type == GFP_TYPE_TIME ? SEPARATION_BY_TIME : SEPARATION);
}

void gfp_drop_separators(gfp_task *task, gfp_features *features, const gfp_training *training,
                         gfp_schema *coding) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_selection rows = counted_rows(task, training);
    gfp_listing named = {0};
    uint32_t n = 0, dropped = GFP_NONE;
    for (uint32_t k = 0; k < features->list.size; k++) {
        gfp_feature feature = features->list.at[k];
        if (separates(task, features, k, rows, training)) {
            gfp_column_plan *plan = (gfp_column_plan *)coding->columns + (dropped = feature.column);
            gfp_listing_add(&named, gfp_span_of(plan->name));
            *plan = (gfp_column_plan){.name = plan->name, .role = GFP_IGNORED, .type = plan->type};
        }
        if (feature.column != dropped || dropped == GFP_NONE) features->list.at[n++] = feature;
    }
    features->list.size = n;
    if (named.n_shown)
        gfp_note(task, "Left out, as each merely separates the two sets of rows: %s.",
                 gfp_listing_end(&named));
    gfp_arena_rewind(task, mark);
}
