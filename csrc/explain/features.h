/* What explain may ask about a row. Each feature sorts the rows into a few bins, without a look at
 * their labels. */
#ifndef GFP_FEATURES_H
#define GFP_FEATURES_H

#include "table/data.h"
#include "table/typed.h"

#define GFP_HOURS 24

/* Of the table's first time, a feature may tell which stretch a row is in, which day within a week
 * or a month, or both. */
enum { GFP_TELLS_DATE = 1, GFP_TELLS_DAY = 2 };

/* A value has a place: the ordered ones come first, ascending, and then those that are only named.
 * Bins follow the same order, but an ordered bin may span several places. After the named bins come
 * one for values too rare to name, and one for missing cells. */
typedef struct {
    uint32_t column; /* GFP_NONE for the items of baskets */
    gfp_part part;
    gfp_typed typed;
    uint32_t n_ordered, n_named; /* bins; the second includes the first */
    uint32_t first_named;        /* the first bin that a set may name */
    const uint32_t *place_of;    /* per value; GFP_NONE for one that is not named */
    const uint32_t *first_place; /* per ordered bin, and one more */
    const uint32_t *value_of;    /* per bin that has one place */
    const double *at;            /* per ordered place */
    const uint16_t *bins;        /* per row, and 64 to spare */
    unsigned tells;              /* GFP_TELLS_DATE and GFP_TELLS_DAY */
    bool has_sets;               /* each ordered bin is one value, so it can be named too */
    bool has_codes;              /* numbers that are taken as names */
    bool has_missing, has_edges; /* the second: the user chose the bins */

    /* If a row may have any number of members, each is a named bin, and there are no `bins`. */
    gfp_lists members; /* per value, or for baskets per row */
    gfp_texts names;
} gfp_feature;

typedef struct {
    const gfp_data *data;
    GFP_VECTOR(gfp_feature) list;
    uint32_t excluded_item;
    const gfp_feature *time; /* the first whole time, or NULL */
} gfp_features;

/* A block owned by the task, which borrows from its arguments and the arena. */
gfp_features *gfp_features_of(gfp_task *task, const gfp_data *data, const gfp_schema *coding,
                              uint32_t excluded_item);

static inline uint32_t gfp_missing_bin(const gfp_feature *feature) {
    return feature->n_named + 1;
}

static inline uint32_t gfp_n_places(const gfp_feature *feature) {
    return feature->first_place[feature->n_ordered];
}

/* The row must be in an ordered bin. */
static inline uint32_t gfp_place_of_row(const gfp_feature *feature, size_t row) {
    return feature->place_of[feature->typed.column->codes[row]];
}

/* Points at a row's members, and returns their number. */
static inline uint32_t gfp_members_of(const gfp_feature *feature, size_t row, const uint32_t **at) {
    size_t list = feature->column == GFP_NONE ? row : feature->typed.column->codes[row];
    *at = list == GFP_NONE ? NULL : gfp_list_at(&feature->members, list);
    return list == GFP_NONE ? 0 : gfp_list_length(&feature->members, list);
}

#endif
