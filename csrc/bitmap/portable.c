/* The reference kernels, in plain C. */
#include "bitmap/kernels.h"
#include "util/bits.h"

#define TARGET
#define VECTOR_BYTES 16

#define popcount(word) ((int64_t)gfp_popcount(word))

#include "bitmap/extract.h"
#include "bitmap/scalar.h"

const gfp_kernels gfp_kernels_portable = {
    "portable", count_words, count_scaled, intersect, intersect_count_words, gather, 1.3, 6, 1.2};
