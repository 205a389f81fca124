#include "bitmap/kernels.h"

#if defined(__x86_64__)
#define TARGET __attribute__((target("avx2,bmi2,popcnt")))
#define VECTOR_BYTES 32
#include "bitmap/x86.h"

typedef __m256i vector;
#define add_bytes _mm256_add_epi8
#define sum_bytes(bytes) _mm256_sad_epu8(bytes, _mm256_setzero_si256())

TARGET static inline vector load_and(const uint64_t *a, const uint64_t *b) {
    return _mm256_loadu_si256((const vector *)a) & _mm256_loadu_si256((const vector *)b);
}

TARGET static inline vector add_carry_save(vector *sum, vector a, vector b) {
    vector either = a ^ b, carry = (a & b) | (either & *sum);
    *sum ^= either;
    return carry;
}

TARGET static inline vector count_bytes(vector v) {
    vector table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    vector nibble = _mm256_set1_epi8(15);
    return add_bytes(_mm256_shuffle_epi8(table, v & nibble),
                     _mm256_shuffle_epi8(table, _mm256_srli_epi16(v, 4) & nibble));
}

TARGET static inline int64_t sum_lanes(vector v) {
    return v[0] + v[1] + v[2] + v[3];
}

#include "bitmap/carry_save.h"

#include "bitmap/count_each.h"
#include "bitmap/transpose.h"

const gfp_kernels gfp_kernels_avx2 = {"avx2", count,       count_scaled, intersect, intersect_count,
                                      gather, gather_rows, count_each,   0.3,       0.7,
                                      0,      0.7};
#endif
