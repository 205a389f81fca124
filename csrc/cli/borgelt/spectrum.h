/* The number of results per size and count, for -P and -Z. */
#ifndef CLI_BORGELT_SPECTRUM_H
#define CLI_BORGELT_SPECTRUM_H

#include "gfp.h"

/* Zero is an empty spectrum. */
typedef struct {
    struct spectrum_cell *cells;
    size_t n_cells, capacity;
} spectrum;

void spectrum_add(spectrum *counts, uint32_t size, int64_t count);
/* Writes either file unless its path is NULL, and releases the spectrum. */
void spectrum_finish(spectrum *counts, const char *cells_path, const char *sizes_path);

#endif
