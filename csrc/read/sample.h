/* The first records of a file, split one way, for guessing from. */
#ifndef GFP_SAMPLE_H
#define GFP_SAMPLE_H

#include "read/splitter.h"
#include "table/column.h"

typedef enum { GFP_CELL_EMPTY, GFP_CELL_MISSING, GFP_CELL_NUMBER, GFP_CELL_TEXT } gfp_cell_kind;

typedef struct {
    char separator;
    gfp_lists records; /* of codes */
    gfp_texts texts;   /* per code, as are the next three */
    gfp_cell_kind *kind;
    double *number;
    bool *is_quantity;  /* a number, a time, a duration, or true or false */
    size_t n_filled;    /* the records that are not blank */
    size_t n_split;     /* those with several cells */
    size_t usual_width; /* the commonest number of cells among them */
    size_t n_usual;
    size_t n_stray_quotes;
} gfp_sample;

/* Looks at the window without using it up. A block owned by the task. */
gfp_sample *gfp_sample_of(gfp_task *task, const gfp_decoder *window, char separator,
                          const gfp_dictionary *missing, bool is_packed);
/* The sample with the separator that fits best. */
gfp_sample *gfp_sample_best(gfp_task *task, const gfp_decoder *window,
                            const gfp_dictionary *missing, bool is_packed);

static inline uint32_t gfp_sample_width(const gfp_sample *sample, size_t record) {
    return gfp_list_length(&sample->records, record);
}

/* How many of the record's cells are not empty. */
size_t gfp_sample_filled(const gfp_sample *sample, size_t record);

/* GFP_NONE beyond the end of the record, or for a cell that is empty or missing. */
static inline uint32_t gfp_sample_value(const gfp_sample *sample, size_t record, size_t column) {
    if (column >= gfp_sample_width(sample, record)) return GFP_NONE;
    uint32_t code = gfp_list_at(&sample->records, record)[column];
    return sample->kind[code] > GFP_CELL_MISSING ? code : GFP_NONE;
}

#endif
