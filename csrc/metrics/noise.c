/* Some rows are told from others by a two-sample test on the model's residuals. It is made safe in
 * three ways: the variance is the larger of the pooled one and Welch's; few observations give
 * Student's tail; and a long tail of residuals gives Bennett's bound in place of the normal one. */
#include "metrics/noise.h"

#include <math.h>

#include "count/set_rows.h"
#include "util/sort.h"

/* Of normal residuals above 0, the fourth moment over the third, in standard deviations. */
#define NORMAL_JUMP 1.88
/* Sums are rounded to about this share of themselves, which is all the noise that exact data has.
 */
#define LEAST_DISPERSION 1e-9

enum { OUTSIDE, INSIDE, ELSEWHERE, N_SIDES };

typedef struct {
    double n, excess, variance, variance_squared;
    gfp_amounts balanced; /* a change: each mass weighted by the other period's share */
    double squares, plain_squares, fitted_variance, pearson, n_free;
} side;

typedef struct {
    const gfp_model *model;
    const double *predictions;
    const uint64_t *within, *inside;
    side sides[N_SIDES];
    double n, moments[2][3]; /* the second to fourth, of the residuals below 0 and of those above */
} comparison;

static side *side_of(comparison *in, size_t row) {
    return in->sides +
           (!gfp_bit(in->within, row) ? ELSEWHERE : in->inside && gfp_bit(in->inside, row));
}

static void add_first_moments(comparison *in, size_t row, double weight) {
    const gfp_amounts *own = in->model->training->amounts + row;
    double predicted = in->predictions[in->model->group_of[row]];
    side *into = side_of(in, row);
    gfp_amounts balanced = {{own->mass[0] * predicted, own->mass[1] * (1 - predicted)},
                            {own->size[0], own->size[1]}};
    bool is_level = in->model->training->family == GFP_LEVEL;
    double variance = is_level ? own->size[1] : (balanced.mass[0] + balanced.mass[1]) / 2;
    into->n += weight;
    into->excess += weight * (is_level ? own->mass[1] - predicted * own->size[1]
                                       : balanced.mass[1] - balanced.mass[0]);
    into->variance += weight * variance;
    into->variance_squared += weight * variance * variance;
    gfp_add_amounts(&into->balanced, &balanced, weight);
}

static void add_to_tail(comparison *in, double residual, double weight) {
    double power = weight * residual * residual, *moments = in->moments[residual > 0];
    for (int k = 0; k < 3; k++, power *= fabs(residual)) moments[k] += power;
    in->n += weight;
}

/* Events are many, so their noise is taken as if the two sides were alike. Rows that are totals may
 * be a handful, so theirs is what is left once each side has its own value. */
static void add_level(comparison *in, size_t row, double weight) {
    const gfp_amounts *own = in->model->training->amounts + row;
    const side *both = in->sides;
    side *into = side_of(in, row);
    double residual = own->mass[1] - in->predictions[in->model->group_of[row]] * own->size[1],
           apart = residual - own->size[1] * into->excess / fmax(into->variance, LEAST_DISPERSION),
           alike = residual - own->size[1] * (both[0].excess + both[1].excess) /
                                  (both[0].variance + both[1].variance);
    double pooled = in->model->training->is_grouped ? apart : alike;
    into->squares += weight * apart * apart;
    into->plain_squares += weight * pooled * pooled;
    add_to_tail(in, pooled, weight);
}

/* A pair has both periods, so its residual is Pearson's under its side's own odds. */
static void add_pair(comparison *in, size_t row) {
    const double *mass = in->model->training->amounts[row].mass;
    side *into = side_of(in, row);
    double predicted = in->predictions[in->model->group_of[row]],
           after = predicted * into->balanced.mass[1],
           before = (1 - predicted) * into->balanced.mass[0], share = after / (after + before),
           all = mass[0] + mass[1];
    if (!(share * (1 - share) > sqrt(LEAST_DISPERSION))) return;
    double residual = mass[1] - share * all, variance = all * share * (1 - share);
    into->squares += residual * residual;
    into->fitted_variance += variance;
    into->pearson += residual * residual / variance;
    into->n_free++;
    add_to_tail(in, residual / sqrt(variance), 1);
}

/* An event is in one period, and might have been in the other. Its sum is then normalised by its
 * own squares, which holds for any tail. */
static void add_event(comparison *in, size_t row, double weight) {
    const gfp_training *training = in->model->training;
    const gfp_amounts *own = training->amounts + row;
    side *into = side_of(in, row);
    const gfp_amounts *all = &into->balanced;
    double predicted = in->predictions[in->model->group_of[row]],
           shares[] = {predicted, 1 - predicted},
           usual = training->has_exposure
                       ? (all->mass[0] + all->mass[1]) / (all->size[0] + all->size[1])
                       : 0;
    for (int period = 0; period < 2; period++) {
        double residual = own->mass[period] * shares[period] - usual * own->size[period];
        into->squares += weight * residual * residual;
        if (shares[period] > LEAST_DISPERSION)
            into->plain_squares += weight * residual * residual * shares[!period] / shares[period];
    }
}

/* The size of the jumps that a Poisson process would need to have this tail. */
static double jump_of(const comparison *in, bool is_upper) {
    const double *own = in->moments[is_upper], *other = in->moments[!is_upper];
    double squares = own[0] + other[0];
    if (!(own[1] > 0)) return 0;
    return fmax(
        fmax((own[1] - other[1]) / squares, own[2] / own[1] - NORMAL_JUMP * sqrt(squares / in->n)),
        0);
}

typedef struct {
    double pooled, own[2], freedom;
} estimate;

static estimate estimate_of(const comparison *in) {
    const gfp_training *training = in->model->training;
    bool has_pairs = training->family == GFP_CHANGE && training->is_grouped;
    estimate found = {.freedom = -(double)in->model->n_rules};
    double squares = 0, variance = 0, n = 0;
    for (int k = 0; k < N_SIDES; k++) {
        const side *own = in->sides + k;
        double n_own = has_pairs ? own->n_free : own->n, plain = own->plain_squares;
        if (training->family == GFP_CHANGE) plain = fmax(plain, own->squares);
        if (k < ELSEWHERE && n_own > 0 && own->variance > 0)
            found.own[k] =
                has_pairs ? own->squares / own->fitted_variance
                          : (training->family == GFP_LEVEL ? own->squares : plain) / own->variance;
        squares += has_pairs ? own->pearson : plain;
        variance += own->variance;
        n += n_own;
        found.freedom += fmax(n_own - 1, 0);
    }
    found.pooled = has_pairs ? squares / fmax(found.freedom, 1) : squares / variance;
    if (training->is_grouped && !has_pairs) found.pooled *= n / fmax(found.freedom, 1);
    if (!training->is_grouped) found.freedom = INFINITY;
    /* With no rows to spare for an estimate, whole numbers are taken as counts of events. */
    if (found.freedom < 1 && training->count_unit)
        return (estimate){training->count_unit, .freedom = INFINITY};
    return found;
}

double gfp_dispersion_of(gfp_task *task, const void *model, const uint64_t *within,
                         const uint64_t *inside) {
    gfp_mark mark = gfp_arena_mark(task);
    comparison in = {model, gfp_model_predictions(task, model), within, .inside = inside};
    const gfp_training *training = in.model->training;
    gfp_row_span rows = {0, gfp_words(training->n_rows),
                         training->is_grouped ? training->active : within};
    GFP_EACH_ROW(row, rows) add_first_moments(&in, row, gfp_weight_of(training, row));
    GFP_EACH_ROW(row, rows) {
        if (training->family == GFP_LEVEL)
            add_level(&in, row, gfp_weight_of(training, row));
        else if (training->is_grouped)
            add_pair(&in, row);
        else
            add_event(&in, row, gfp_weight_of(training, row));
    }
    gfp_poll(task, 10 * training->n_rows);
    gfp_arena_rewind(task, mark);
    estimate noise = estimate_of(&in);
    if (!inside) return fmax(noise.pooled, LEAST_DISPERSION);
    bool is_inside = in.sides[INSIDE].variance <= in.sides[OUTSIDE].variance;
    const side *small = in.sides + is_inside, *large = in.sides + !is_inside;
    if (!(small->variance > 0) || noise.freedom < 1) return INFINITY;
    /* Pairs are already weighted by their noise. That a segment's pairs moved by different amounts
     * does not make its move any less sure, but it does make a part of it less distinct. */
    bool is_whole_pair =
        training->family == GFP_CHANGE && training->is_grouped && !in.sides[ELSEWHERE].n;
    double share = small->variance / (small->variance + large->variance),
           welch = (1 - share) * noise.own[is_inside] + share * noise.own[!is_inside],
           dispersion = fmax(fmax(noise.pooled, is_whole_pair ? 0 : welch), LEAST_DISPERSION),
           gap = small->excess / small->variance - large->excess / large->variance,
           gain = gap * gap * small->variance * (1 - share) / 2;
    if (!(gain > 0) || !in.n || (isinf(noise.freedom) && training->is_grouped)) return dispersion;
    double jump = jump_of(&in, gap > 0);
    if (training->family == GFP_CHANGE) jump *= sqrt(small->variance_squared / small->variance);
    double reach = jump * fabs(gap) * (1 - share) / dispersion, normal = gain / dispersion;
    double bennett = reach > 1e-3
                         ? normal * 2 * ((1 + reach) * log1p(reach) - reach) / (reach * reach)
                         : normal,
           student = isinf(noise.freedom) ? normal
                                          : noise.freedom / 2 * log1p(2 * normal / noise.freedom);
    return gain / fmin(bennett, student);
}

/* Half the square root of their number are cut. That grows, which tames any tail, while its share
 * falls to nothing. */
double gfp_cap_for(gfp_task *task, const double *values, const int64_t *weights, size_t n) {
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, n);
    uint32_t *rows = GFP_PUSH(task, uint32_t, n), size = 0;
    double total = 0, cap = INFINITY;
    for (uint32_t row = 0; row < n; row++) {
        if (!(values[row] > 0) || (weights && !weights[row])) continue;
        keys[size] = gfp_number_key(values[row]);
        rows[size++] = row;
        total += weights ? (double)weights[row] : 1;
    }
    gfp_sort_keys(task, keys, rows, size);
    for (double left = floor(sqrt(total) / 2); size > 0 && left >= 0;) {
        cap = values[rows[--size]];
        left -= weights ? (double)weights[rows[size]] : 1;
    }
    gfp_arena_rewind(task, mark);
    return cap;
}
