/* The operations on bit columns, in the widest instruction set that the CPU has. */
#ifndef GFP_KERNELS_H
#define GFP_KERNELS_H

#include "util/task.h"

/* Up to this length, the counts of a byte of every vector add up to no more than a byte holds. */
#define GFP_SHORT_WORDS 120

/* `words` always comes from gfp_padded. */
typedef struct {
    const char *name;
    /* The number of bits in a & b. */
    int64_t (*count)(const uint64_t *a, const uint64_t *b, size_t words);
    /* The same, where each bit of word k stands for scale[k] rows. */
    int64_t (*count_scaled)(const uint64_t *a, const uint64_t *b, const int64_t *scale,
                            size_t words);
    /* out = a & b. Returns whether any bit is set. */
    bool (*intersect)(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t words);
    /* out = a & b, for GFP_SHORT_WORDS or fewer. Returns its number of bits. */
    int64_t (*intersect_count)(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t words);
    /* Packs the bits of each column that `mask` selects, `stride` words apart. Returns the number
     * of words that they fill. */
    size_t (*gather)(uint64_t *out, size_t stride, const uint64_t *const *columns, size_t n,
                     const uint64_t *mask, size_t words);
    /* The same from `n` arrays that hold 64 columns each, as a word per row and then a word of 0.
     * `stride` is a multiple of 8, and `places` is room for 64 * stride + 12 numbers. */
    void (*gather_rows)(uint64_t *out, size_t stride, const uint64_t *const *rows, size_t n,
                        const uint64_t *mask, size_t words, uint32_t *places);
    /* counts[k] = the number of bits in rows & columns[k]. */
    void (*count_each)(const uint64_t *rows, const uint64_t *const *columns, size_t n, size_t words,
                       int64_t *counts);
    /* Rough nanoseconds, for choosing between plans. */
    double count_per_word, gather_per_word, gather_per_bit, gather_per_row;
} gfp_kernels;

/* Fails if GFP_ISA names an instruction set that this CPU lacks. */
gfp_kernels gfp_kernels_choose(gfp_task *task);

extern const gfp_kernels gfp_kernels_portable, gfp_kernels_avx2, gfp_kernels_avx512,
    gfp_kernels_avx512_popcount, gfp_kernels_neon;

#endif
