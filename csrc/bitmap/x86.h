/* What the x86-64 kernels share. The including file defines TARGET and VECTOR_BYTES. */
#include <immintrin.h>
#include <string.h>

GFP_USES_WIDE_VECTORS

#define popcount(word) ((int64_t)_mm_popcnt_u64(word))
#define extract(word, mask) _pext_u64(word, mask)

#include "bitmap/scalar.h"
