#include "cli/borgelt/evaluation.h"

#include <math.h>
#include <string.h>

static bool is_p_value(const evaluation *measure) {
    return strchr("ptgfhms", measure->letter) != NULL;
}

double neutral_value(const evaluation *measure) {
    return is_p_value(measure);
}

/* A value that is not defined passes, as it does in Borgelt's program. */
bool meets_limit(const evaluation *measure, double value) {
    if (measure->letter == 'x') return true;
    return !(is_p_value(measure) ? value > measure->limit : value < measure->limit);
}

/* A quotient is one division of two products, so a value that equals the limit meets it. */
static double lift(contingency of) {
    return of.whole * of.total / (of.body * of.head);
}

static double conviction(contingency of) {
    return of.body * (of.total - of.head) / ((of.body - of.whole) * of.total);
}

static double quotient_gap(double quotient) {
    return 1 - (quotient > 1 ? 1 / quotient : quotient);
}

static double risk_ratio(contingency of) {
    if (of.whole == of.head) return INFINITY;
    return of.whole * (of.total - of.body) / (of.body * (of.head - of.whole));
}

static double certainty_factor(contingency of) {
    if (of.head == of.total) return NAN;
    double confidence = of.whole / of.body, prior = of.head / of.total;
    return (confidence - prior) / (confidence >= prior ? 1 - prior : prior);
}

static double p_value(char letter, contingency of) {
    switch (letter) {
    case 'p':
    case 't':
        return chi_squared_tail(of.total * chi_squared_share(of, letter == 't'));
    case 'g':
        return chi_squared_tail(2 * log(2) * of.total * mutual_information(of));
    case 'f':
        return exact_test(of, BY_PROBABILITY);
    case 'h':
        return exact_test(of, BY_CHI_SQUARED);
    case 'm':
        return exact_test(of, BY_INFORMATION);
    default:
        return exact_test(of, BY_COUNT);
    }
}

/* Where a formula divides by zero, the value is the one that Borgelt's program prints. */
static double strength(char letter, contingency of) {
    bool never_fails = of.whole == of.body, always_applies = of.body == of.total;
    switch (letter) {
    case 'o':
        return of.whole;
    case 'c':
        return of.whole / of.body;
    case 'd':
        return fabs(of.whole / of.body - of.head / of.total);
    case 'l':
        return lift(of);
    case 'a':
        return fabs(lift(of) - 1);
    case 'q':
        return quotient_gap(lift(of));
    case 'v':
        return never_fails ? 0 : conviction(of);
    case 'e':
        return never_fails ? INFINITY : fabs(conviction(of) - 1);
    case 'r':
        return never_fails ? INFINITY : quotient_gap(conviction(of));
    case 'k':
        return always_applies ? 0 : risk_ratio(of);
    case 'j':
        return always_applies ? 0 : log2(risk_ratio(of));
    case 'z':
        return certainty_factor(of);
    case 'n':
    case 'y':
        return chi_squared_share(of, letter == 'y');
    default:
        return mutual_information(of);
    }
}

double evaluate_rule(const evaluation *measure, contingency rule) {
    if (measure->letter == 'x') return 0;
    if (measure->needs_lift && rule.whole * rule.total <= rule.body * rule.head)
        return neutral_value(measure);
    return is_p_value(measure) ? p_value(measure->letter, rule) : strength(measure->letter, rule);
}
