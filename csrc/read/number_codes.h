/* Gives each distinct number, time or flag of a typed column a code, a stretch of rows at a time.
 */
#ifndef GFP_NUMBER_CODES_H
#define GFP_NUMBER_CODES_H

#include "table/column.h"

typedef struct gfp_number_coder gfp_number_coder;

static inline double gfp_number_at(const gfp_frame_column *given, size_t row) {
    return given->bytes      ? given->bytes[row]
           : given->integers ? (double)given->integers[row]
                             : given->data.numbers[row] + 0.0;
}

gfp_number_coder *gfp_number_coder_new(gfp_task *task, void *owner);
void gfp_code_numbers(gfp_task *task, gfp_number_coder *coder, const gfp_frame_column *given,
                      size_t n_rows, uint32_t *codes);
/* The memory that it holds, and that its column will. */
size_t gfp_number_coder_bytes(const gfp_number_coder *coder);
/* The task takes over the values, so the coder is of no more use. Nothing is counted yet. */
gfp_column gfp_column_of_numbers(gfp_task *task, gfp_number_coder *coder, uint32_t *codes,
                                 size_t n_rows, gfp_cell_style style);

#endif
