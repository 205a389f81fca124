#include "cli/borgelt/contingency.h"

#include <float.h>
#include <math.h>

/* Tables that are equally extreme must count as such, whatever the rounding. */
#define TIE 1e-10

static bool has_empty_margin(contingency of) {
    return of.body == 0 || of.body == of.total || of.head == 0 || of.head == of.total;
}

static double departure(contingency of) {
    return fabs(of.whole * of.total - of.body * of.head);
}

double chi_squared_share(contingency of, bool has_yates_correction) {
    if (has_empty_margin(of)) return 0;
    double gap = departure(of) - (has_yates_correction ? of.total / 2 : 0);
    return gap * gap / (of.body * (of.total - of.body) * of.head * (of.total - of.head));
}

static double cell_information(double cell, double row, double column, double total) {
    return cell > 0 ? cell * log2(cell * total / (row * column)) : 0;
}

double mutual_information(contingency of) {
    if (has_empty_margin(of)) return 0;
    double no_body = of.total - of.body, no_head = of.total - of.head;
    double sum = cell_information(of.whole, of.body, of.head, of.total) +
                 cell_information(of.body - of.whole, of.body, no_head, of.total) +
                 cell_information(of.head - of.whole, no_body, of.head, of.total) +
                 cell_information(no_body - of.head + of.whole, no_body, no_head, of.total);
    return fmax(sum / of.total, 0);
}

double chi_squared_tail(double statistic) {
    return erfc(sqrt(statistic / 2));
}

/* Moves to the table with `step`, 1 or -1, more rows of both. Returns how many times as probable it
 * is, which is 0 if there is no such table. */
static double move(contingency *table, int step) {
    double both = table->whole, body_only = table->body - both, head_only = table->head - both,
           neither = table->total - table->body - head_only;
    table->whole += step;
    return step > 0 ? body_only * head_only / ((both + 1) * (neither + 1))
                    : both * neither / ((body_only + 1) * (head_only + 1));
}

/* The probability of `of`, where that of the likeliest table is 1. */
static double relative_probability(contingency of, contingency likeliest) {
    double weight = 1;
    while (likeliest.whole != of.whole && weight >= DBL_MIN)
        weight *= move(&likeliest, of.whole > likeliest.whole ? 1 : -1);
    return weight >= DBL_MIN ? weight : 0;
}

static double extremity(contingency table, double weight, table_order order) {
    return order == BY_PROBABILITY   ? -weight
           : order == BY_CHI_SQUARED ? departure(table)
           : order == BY_INFORMATION ? mutual_information(table)
                                     : table.whole;
}

/* Walks out from the likeliest table until the terms vanish, so the time grows with the root of
 * the counts, and no factorial is needed. */
double exact_test(contingency of, table_order order) {
    if (has_empty_margin(of)) return 1;
    contingency likeliest = of;
    likeliest.whole = floor((of.body + 1) * (of.head + 1) / (of.total + 2));
    double seen_weight = relative_probability(of, likeliest);
    double bar = extremity(of, seen_weight, order), all = 0, extreme = 0;
    if (order != BY_COUNT) bar -= TIE * fabs(bar);
    for (int step = -1; step <= 1; step += 2) {
        contingency table = likeliest;
        for (double weight = step < 0 ? 1 : move(&table, step);
             weight >= fmax(DBL_MIN, seen_weight * 1e-30); weight *= move(&table, step)) {
            all += weight;
            if (extremity(table, weight, order) >= bar) extreme += weight;
        }
    }
    return extreme / all;
}
