#include "explain/search.h"

#include <math.h>

#include "count/set_rows.h"
#include "rules/fisher.h"
#include "table/bins.h"
#include "util/bits.h"
#include "util/parallel.h"

/* However many rows there are, a condition must add this share of its rule's gain. */
#define KEPT_PER_CONDITION 0.97
/* A cut fits about as well as the best if it loses no more log-likelihood than this. */
#define ROUNDING_SLACK 1.0
#define ROUNDING_SHARE 0.003
/* A value in a set must add that slack, and this share of its rule's gain. */
#define MEMBER_SHARE 0.02
#define END_SLACK 2.0
#define PRODUCTIVE_P 0.01

gfp_hunt gfp_hunt_for(gfp_task *task, const gfp_features *features, const gfp_model *model,
                      uint32_t max_len, uint32_t width) {
    gfp_hunt hunt = {features, model, NULL, {.cost_of_feature = log((double)features->list.size)},
                     max_len,  width};
    hunt.residuals = gfp_model_residuals(task, model, &hunt.merit);
    return hunt;
}

uint64_t *gfp_rows_of_draft(gfp_task *task, const gfp_hunt *hunt, const gfp_draft *rule,
                            uint32_t skipped) {
    const gfp_training *training = hunt->model->training;
    size_t words = gfp_words(training->n_rows);
    uint64_t *rows =
        memcpy(GFP_PUSH(task, uint64_t, words), training->active, words * sizeof *rows);
    for (uint32_t k = 0; k < rule->length; k++)
        if (k != skipped) gfp_narrow_rows(task, hunt->features, rule->clauses + k, rows);
    return rows;
}

static gfp_selection select_rows(gfp_task *task, const gfp_hunt *hunt, const gfp_draft *rule,
                                 uint32_t skipped) {
    return gfp_select(task, hunt->model, hunt->residuals,
                      gfp_rows_of_draft(task, hunt, rule, skipped));
}

static gfp_draft valued(const gfp_hunt *hunt, gfp_draft rule, gfp_sums sums) {
    rule.sums = sums, rule.worth = gfp_gain_of(&hunt->merit, sums);
    for (uint32_t k = 0; k < rule.length; k++) rule.worth *= KEPT_PER_CONDITION;
    for (uint32_t k = 0; k < rule.length; k++) rule.worth -= gfp_charge_for(rule.clauses + k);
    return rule;
}

/* A score test, scaled to a variance of 1 under noise: of a trend, or else of any differences. */
static double signal_in(const gfp_hunt *hunt, const gfp_feature *feature,
                        const gfp_sums *histogram) {
    double scale = hunt->merit.scale, passed = 0, excess = 0, moments[3] = {0, 0, 0}, freedom = -1;
    for (uint32_t bin = 0; bin < feature->n_named; bin++) {
        double own = (double)histogram[bin][0] / scale,
               variance = (double)histogram[bin][1] / scale, rank = passed + variance / 2;
        if (variance > 0.5) moments[0] += own * own / variance, freedom++;
        if (bin >= feature->n_ordered) continue;
        moments[1] += own * rank, moments[2] += variance * rank * rank, passed += variance,
            excess += own;
    }
    if (feature->n_ordered < 3) return freedom > 0 ? (moments[0] - freedom) / sqrt(2 * freedom) : 0;
    double trend = moments[1] - excess * passed / 2,
           spread = moments[2] - passed * passed * passed / 4;
    return spread > 0 ? (trend * trend / spread - 1) / sqrt(2) : 0;
}

double gfp_signal_left(gfp_task *task, const gfp_hunt *hunt) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_selection rows = select_rows(task, hunt, &(gfp_draft){0}, GFP_NONE);
    double sum = 0;
    for (uint32_t k = 0; k < hunt->features->list.size; k++) {
        gfp_sums *histogram;
        if (!hunt->features->list.at[k].bins) continue;
        gfp_histograms(task, hunt->features, k, 1, rows, &histogram);
        sum += signal_in(hunt, hunt->features->list.at + k, histogram);
    }
    gfp_arena_rewind(task, mark);
    return sum / sqrt((double)hunt->features->list.size);
}

/* ---- The beam ------------------------------------------------------------------------------- */

typedef struct {
    uint32_t size;
    gfp_draft at[GFP_MAX_BEAM + 1]; /* best first */
} beam;

/* Rules with the same sums are taken to be the same rule. */
static void offer(beam *best, uint32_t width, gfp_draft rule) {
    uint32_t at = 0;
    while (at < best->size &&
           (best->at[at].sums[0] != rule.sums[0] || best->at[at].sums[1] != rule.sums[1]))
        at++;
    if (at < best->size && best->at[at].worth >= rule.worth) return;
    best->size += at == best->size && at < width;
    for (; at > 0 && best->at[at - 1].worth < rule.worth; at--) best->at[at] = best->at[at - 1];
    best->at[at] = rule;
}

typedef struct {
    const gfp_hunt *hunt;
    const beam *parents;
    gfp_selection *rows; /* per parent */
    gfp_choice *choices; /* per parent and feature */
    size_t n_jobs;       /* per parent */
} level;

static void choose_clauses(gfp_task *task, size_t job, void *shared) {
    const level *step = shared;
    const gfp_features *features = step->hunt->features;
    size_t parent = job / step->n_jobs;
    uint32_t first = (uint32_t)(job % step->n_jobs) * GFP_FEATURES_AT_ONCE,
             n = GFP_MIN(GFP_FEATURES_AT_ONCE, (uint32_t)features->list.size - first);
    const gfp_draft *rule = step->parents->at + parent;
    gfp_mark mark = gfp_arena_mark(task);
    gfp_sums *histograms[GFP_FEATURES_AT_ONCE];
    gfp_histograms(task, features, first, n, step->rows[parent], histograms);
    for (uint32_t k = 0; k < n; k++) {
        bool is_free = true;
        for (const gfp_clause *clause = rule->clauses; clause < rule->clauses + rule->length;
             clause++) {
            if (clause->feature != first + k) continue;
            if (features->list.at[first + k].bins)
                is_free = false;
            else
                histograms[k][clause->bins[0]] = (gfp_sums){0, 0};
        }
        step->choices[parent * features->list.size + first + k] =
            is_free ? gfp_best_clause(&step->hunt->merit, features, first + k, histograms[k])
                    : (gfp_choice){.worth = -INFINITY};
    }
    gfp_arena_rewind(task, mark);
}

static beam extend(gfp_task *task, const gfp_hunt *hunt, const beam *parents) {
    gfp_mark mark = gfp_arena_mark(task);
    size_t n_features = hunt->features->list.size;
    level step = {hunt, parents, GFP_PUSH(task, gfp_selection, parents->size),
                  GFP_PUSH(task, gfp_choice, parents->size * n_features),
                  gfp_jobs_for(n_features, GFP_FEATURES_AT_ONCE)};
    for (uint32_t k = 0; k < parents->size; k++)
        step.rows[k] = select_rows(task, hunt, parents->at + k, GFP_NONE);
    gfp_parallel(
        task,
        (gfp_loop){.n_jobs = parents->size * step.n_jobs, .run = choose_clauses, .shared = &step});
    beam children = {0};
    for (size_t k = 0; k < parents->size * n_features; k++) {
        const gfp_choice *choice = step.choices + k;
        const gfp_draft *parent = parents->at + k / n_features;
        if (choice->worth == -INFINITY ||
            gfp_gain_of(&hunt->merit, choice->sums) <= gfp_gain_of(&hunt->merit, parent->sums))
            continue;
        gfp_draft child = *parent;
        child.clauses[child.length++] = choice->clause;
        offer(&children, hunt->width, valued(hunt, child, choice->sums));
    }
    gfp_arena_rewind(task, mark);
    return children;
}

uint32_t gfp_search_rules(gfp_task *task, const gfp_hunt *hunt, gfp_draft *found) {
    beam best = {.size = 1};
    uint32_t n = 0;
    while (n < hunt->max_len && (best = extend(task, hunt, &best)).size) found[n++] = best.at[0];
    return n;
}

/* ---- One rule ------------------------------------------------------------------------------- */

static gfp_draft without_clause(gfp_draft rule, uint32_t k) {
    memmove(rule.clauses + k, rule.clauses + k + 1, (--rule.length - k) * sizeof *rule.clauses);
    return rule;
}

static gfp_sums sums_of(gfp_task *task, const gfp_hunt *hunt, const gfp_draft *rule) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_selection rows = select_rows(task, hunt, rule, GFP_NONE);
    gfp_sums sums = {0, 0};
    for (size_t at = 0; at < rows.size; at++) sums += rows.sums[at];
    gfp_arena_rewind(task, mark);
    return sums;
}

void gfp_retune(gfp_task *task, const gfp_hunt *hunt, gfp_draft *rule) {
    for (uint32_t k = 0; k < rule->length; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        gfp_selection rows = select_rows(task, hunt, rule, k);
        gfp_clause *clause = rule->clauses + k;
        gfp_sums *histogram, all = {0, 0};
        gfp_histograms(task, hunt->features, clause->feature, 1, rows, &histogram);
        for (size_t at = 0; at < rows.size; at++) all += rows.sums[at];
        gfp_draft shorter = valued(hunt, without_clause(*rule, k), all);
        gfp_choice choice =
            gfp_best_clause(&hunt->merit, hunt->features, clause->feature, histogram);
        if (choice.worth > -INFINITY)
            *clause = choice.clause, *rule = valued(hunt, *rule, choice.sums);
        if (shorter.length && (choice.worth == -INFINITY || shorter.worth >= rule->worth))
            *rule = shorter, k--;
        gfp_arena_rewind(task, mark);
    }
}

/* Moves one end of a range. `below[k]` has the sums of the places below k. */
static double move_cut(const gfp_hunt *hunt, const gfp_feature *feature, const gfp_sums *below,
                       gfp_clause *range, bool is_low) {
    uint32_t *cut = is_low ? &range->low : &range->high,
             n_places = feature->first_place[feature->n_ordered];
    uint32_t first = is_low ? 1 : range->low + 1, end = is_low ? range->high : n_places;
    if (*cut == 0 || *cut == n_places) return NAN;
    gfp_sums other = below[is_low ? range->high : range->low];
#define GAIN_AT(place)                                                                             \
    gfp_gain_of(&hunt->merit, is_low ? other - below[place] : below[place] - other)
    double best = GAIN_AT(*cut);
    for (uint32_t place = first; place < end; place++) {
        double gain = GAIN_AT(place);
        if (gain > best) best = gain, *cut = place;
    }
    double enough = fmax(best - ROUNDING_SLACK - ROUNDING_SHARE * best, 0.9 * best);
    uint32_t lowest = *cut, highest = *cut;
    while (lowest > first && GAIN_AT(lowest - 1) >= enough) lowest--;
    while (highest + 1 < end && GAIN_AT(highest + 1) >= enough) highest++;
#undef GAIN_AT
    double value =
        gfp_roundest_from(feature->typed.plan.type, feature->at[lowest - 1], feature->at[highest]);
    for (*cut = lowest; feature->at[*cut] <= value && *cut < highest;) ++*cut;
    return value;
}

/* Rare values get into a set by luck, and each makes it harder to read. */
static void trim_set(gfp_task *task, const gfp_hunt *hunt, gfp_draft *rule, uint32_t k) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_clause *set = rule->clauses + k;
    gfp_sums *histogram, sums = sums_of(task, hunt, rule);
    gfp_histograms(task, hunt->features, set->feature, 1, select_rows(task, hunt, rule, k),
                   &histogram);
    for (uint32_t at = set->n_bins; at-- > 0 && set->n_bins > 1;) {
        gfp_sums own = histogram[set->bins[at]],
                 without = set->kind == GFP_ONE_OF ? sums - own : sums + own;
        double gain = gfp_gain_of(&hunt->merit, sums);
        if (gain - gfp_gain_of(&hunt->merit, without) > ROUNDING_SLACK + MEMBER_SHARE * gain)
            continue;
        memmove(set->bins + at, set->bins + at + 1, (--set->n_bins - at) * sizeof *set->bins);
        sums = without;
    }
    gfp_arena_rewind(task, mark);
}

/* An end of an interval goes if it adds little. */
static void open_ends(const gfp_hunt *hunt, const gfp_sums *below, uint32_t n_places,
                      gfp_clause *range) {
    if (range->low == 0 || range->high == n_places) return;
    double gain = gfp_gain_of(&hunt->merit, below[range->high] - below[range->low]),
           enough = gain - fmin(END_SLACK, 0.2 * gain);
    if (gfp_gain_of(&hunt->merit, below[n_places] - below[range->low]) >= enough)
        range->high = n_places;
    else if (gfp_gain_of(&hunt->merit, below[range->high]) >= enough)
        range->low = 0;
}

/* Returns the gain of the rule. */
static double tidy_clauses(gfp_task *task, const gfp_hunt *hunt, gfp_draft *rule) {
    for (uint32_t k = 0; k < rule->length; k++) {
        gfp_clause *clause = rule->clauses + k;
        const gfp_feature *feature = hunt->features->list.at + clause->feature;
        if ((clause->kind == GFP_ONE_OF || clause->kind == GFP_NONE_OF) && clause->n_bins > 1)
            trim_set(task, hunt, rule, k);
        if (clause->kind != GFP_RANGE || feature->has_edges || feature->part) continue;
        gfp_mark mark = gfp_arena_mark(task);
        uint32_t n_places = feature->first_place[feature->n_ordered];
        gfp_sums *own = gfp_fine_histogram(task, feature, select_rows(task, hunt, rule, k)),
                 *below = GFP_ZEROS(task, gfp_sums, (size_t)n_places + 1);
        for (uint32_t place = 0; place < n_places; place++)
            below[place + 1] = below[place] + own[place];
        open_ends(hunt, below, n_places, clause);
        clause->low_cut = move_cut(hunt, feature, below, clause, true);
        clause->high_cut = move_cut(hunt, feature, below, clause, false);
        gfp_arena_rewind(task, mark);
    }
    return gfp_gain_of(&hunt->merit, sums_of(task, hunt, rule));
}

/* Whether the clause raises the class's rate among the rows that meet the others. */
static bool is_productive(gfp_task *task, const gfp_hunt *hunt, const gfp_draft *rule, uint32_t k) {
    const gfp_training *training = hunt->model->training;
    gfp_mark mark = gfp_arena_mark(task);
    const uint64_t *all = gfp_rows_of_draft(task, hunt, rule, k),
                   *own = gfp_rows_of_draft(task, hunt, rule, GFP_NONE);
    gfp_counts counts = {0};
    GFP_EACH_ROW(row, ((gfp_row_span){0, gfp_words(training->n_rows), all})) {
        int64_t weight = training->weights ? training->weights[row] : 1,
                in_class = weight * gfp_bit(training->members, row);
        counts.total += weight, counts.positive += in_class;
        counts.matched += weight * gfp_bit(own, row), counts.both += in_class * gfp_bit(own, row);
    }
    gfp_arena_rewind(task, mark);
    return gfp_log_p_value(counts) < log(PRODUCTIVE_P);
}

/* The search has coarse cuts, and may have mended a window of time with a month or a weekday. And
 * some set of values fits almost any noise. */
void gfp_make_readable(gfp_task *task, const gfp_hunt *hunt, gfp_draft *rule) {
    double gain = tidy_clauses(task, hunt, rule);
    for (uint32_t k = rule->length; k-- > 0 && rule->length > 1;) {
        const gfp_clause *clause = rule->clauses + k;
        if (!hunt->features->list.at[clause->feature].part && clause->n_bins < 2 &&
            clause->kind != GFP_NONE_OF)
            continue;
        gfp_draft shorter = without_clause(*rule, k);
        double own = tidy_clauses(task, hunt, &shorter);
        if (own >= gain - END_SLACK || !is_productive(task, hunt, rule, k))
            *rule = shorter, gain = own;
    }
}
