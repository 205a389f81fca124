/* Probabilities follow Loader, "Fast and accurate computation of binomial probabilities" (2000):
 * differences of log-factorials lose digits once counts are large, and his form does not. */
#include "rules/fisher.h"

#include <math.h>
#include <stdbool.h>

#define LOG_TWO_PI 1.8378770664093454836

/* With these, the first term that log_smooth_tail leaves out is about 1e-11 of the sum. */
#define SMOOTH_VARIANCE 250e3
#define SMOOTH_DECAY 0.01
#define PANELS 40

/* log(n!) minus Stirling's approximation of it. */
static double stirling_error(double n) {
    if (n < 16) {
        double factorial = 1;
        for (double k = 2; k <= n; k++) factorial *= k;
        return log(factorial) - (n + 0.5) * log(n) + n - LOG_TWO_PI / 2;
    }
    double s = 1 / (n * n);
    return (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / n;
}

/* x log(x / mean) + mean - x, by a series where the terms would cancel. */
static double deviance(double x, double mean) {
    if (x == 0) return mean;
    double v = (x - mean) / (x + mean);
    if (fabs(v) >= 0.1) return x * log(x / mean) + mean - x;
    double sum = (x - mean) * v, term = 2 * x * v;
    for (double odd = 3, before = -1; sum != before; odd += 2) {
        before = sum;
        sum += (term *= v * v) / odd;
    }
    return sum;
}

static double log_binomial(double hits, double misses, double p, double q) {
    double n = hits + misses, log_chance = -deviance(hits, n * p) - deviance(misses, n * q);
    if (hits == 0 || misses == 0) return log_chance;
    return log_chance + stirling_error(n) - stirling_error(hits) - stirling_error(misses) -
           (LOG_TWO_PI + log(hits * misses / n)) / 2;
}

typedef struct {
    double both, only_matched, only_positive, neither;
} cells;

static cells cells_of(gfp_counts n) {
    return (cells){(double)n.both, (double)(n.matched - n.both), (double)(n.positive - n.both),
                   (double)(n.total - n.matched - (n.positive - n.both))};
}

static double log_chance_of(cells n) {
    double matched = n.both + n.only_matched, others = n.only_positive + n.neither;
    if (matched == 0 || others == 0) return 0;
    double p = matched / (matched + others), q = others / (matched + others);
    return log_binomial(n.both, n.only_positive, p, q) +
           log_binomial(n.only_matched, n.neither, p, q) - log_binomial(matched, others, p, q);
}

static cells shifted(cells n, double by) {
    return (cells){n.both + by, n.only_matched - by, n.only_positive - by, n.neither + by};
}

/* Where the terms change slowly, their sum is the integral from half a step before the first, plus
 * a 24th of the slope there (Euler and Maclaurin). Five-point Gauss-Legendre panels take it as far
 * as the terms matter. */
static double log_smooth_tail(cells n, double decay, double variance) {
    static const double places[] = {-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831,
                                    0.906179845938664};
    static const double weights[] = {0.23692688505618908, 0.47862867049936647, 0.5688888888888889,
                                     0.47862867049936647, 0.23692688505618908};
    double width = 80 / (decay + sqrt(decay * decay + 80 / variance)) / PANELS,
           first = log_chance_of(n);
    double sum = (1 - exp(log_chance_of(shifted(n, -1)) - first)) / 24;
    for (int panel = 0; panel < PANELS; panel++)
        for (int k = 0; k < 5; k++)
            sum +=
                width / 2 * weights[k] *
                exp(log_chance_of(shifted(n, width * (panel + 0.5 + places[k] / 2) - 0.5)) - first);
    return first + log(sum);
}

/* Sums the terms upwards from one at or beyond the mode, so that they only shrink. Either way it
 * takes at most some thousands of steps. */
static double log_upper_tail(cells n) {
    double variance =
        1 / (1 / (n.both + 1) + 1 / n.only_matched + 1 / n.only_positive + 1 / (n.neither + 1));
    double decay = variance > SMOOTH_VARIANCE
                       ? log((n.both + 1) * (n.neither + 1) / (n.only_matched * n.only_positive))
                       : 1;
    if (decay < SMOOTH_DECAY) return log_smooth_tail(n, decay, variance);
    double sum = 1, term = 1;
    for (double k = 0; term > sum * 1e-17; k++) {
        term *=
            (n.only_matched - k) * (n.only_positive - k) / ((n.both + k + 1) * (n.neither + k + 1));
        sum += term;
    }
    return log_chance_of(n) + log(sum);
}

double gfp_log_probability(gfp_counts counts) {
    return log_chance_of(cells_of(counts));
}

double gfp_log_p_value(gfp_counts counts) {
    cells n = cells_of(counts);
    if (n.both == 0 || n.neither == 0) return 0;
    bool above_mean = n.both * n.neither > n.only_matched * n.only_positive;
    if (above_mean) return fmin(log_upper_tail(n), 0);
    return log1p(-exp(log_upper_tail(
        (cells){n.only_matched + 1, n.both - 1, n.neither - 1, n.only_positive + 1})));
}
