/* The conditions that explain chooses from, as bit columns over the class and over the other rows.
 */
#ifndef GFP_LANGUAGE_H
#define GFP_LANGUAGE_H

#include "rows/forms.h"
#include "rows/rows.h"
#include "table/labels.h"

/* Rows inside the class and outside it. */
typedef struct {
    int64_t in, out;
} gfp_split;

typedef struct {
    const uint64_t *in, *out;
} gfp_cover;

typedef struct {
    uint32_t item;   /* in the result */
    uint32_t column; /* of the table; each item of baskets is its own */
    uint32_t family; /* the cuts of one column in one direction share one, and are adjacent */
    gfp_cover rows;
} gfp_test;

typedef struct {
    GFP_VECTOR(gfp_test) list;
    gfp_kernels kernels;
    gfp_columns in, out;
    gfp_split total;
    double n_possible; /* how many conditions the data allows, tried or not */
} gfp_tests;

/* Sets the result's names and schema. The columns are in the arena. */
gfp_tests *gfp_tests_of(gfp_task *task, const gfp_data *data, const gfp_labels *labels,
                        gfp_result *result);

static inline gfp_cover gfp_cover_all(const gfp_tests *tests) {
    return (gfp_cover){tests->in.all, tests->out.all};
}

static inline gfp_split gfp_cover_count(const gfp_tests *tests, gfp_cover a, gfp_cover b) {
    return (gfp_split){gfp_columns_count(&tests->kernels, &tests->in, a.in, b.in),
                       gfp_columns_count(&tests->kernels, &tests->out, a.out, b.out)};
}

/* The rows of `a` that are in `b`, or with `without` those that are not. In the arena. */
gfp_cover gfp_cover_narrow(gfp_task *task, const gfp_tests *tests, gfp_cover a, gfp_cover b,
                           bool without);

#endif
