/* Bit sets over rows, and hashing. */
#ifndef GFP_BITS_H
#define GFP_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* From eight words on, bit sets are padded to whole cache lines, so kernels have no ragged tail. */
static inline size_t gfp_padded(size_t words) {
    return words < 8 ? words : (words + 7) & ~(size_t)7;
}

static inline size_t gfp_words(size_t n_bits) {
    return gfp_padded((n_bits + 63) / 64);
}

static inline bool gfp_bit(const uint64_t *bits, size_t at) {
    return bits[at / 64] >> (at % 64) & 1;
}

static inline void gfp_set_bit(uint64_t *bits, size_t at) {
    bits[at / 64] |= (uint64_t)1 << (at % 64);
}

static inline unsigned gfp_lowest_bit(uint64_t word) {
    return (unsigned)__builtin_ctzll(word);
}

static inline unsigned gfp_bit_width(uint64_t word) {
    return word ? 64 - (unsigned)__builtin_clzll(word) : 0;
}

/* The bits of `word` from the highest one in which it differs from `other` down. */
static inline uint64_t gfp_unshared(uint64_t word, uint64_t other) {
    uint64_t below = word ^ other;
    for (unsigned shift = 1; shift < 64; shift *= 2) below |= below >> shift;
    return word & below;
}

/* The compiler's own is a library call unless the whole build assumes the instruction. */
static inline unsigned gfp_popcount(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + (x >> 2 & 0x3333333333333333u);
    return (unsigned)(((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
}

/* The SplitMix64 finaliser. */
static inline uint64_t gfp_mix(uint64_t x) {
    x += 0x9E3779B97F4A7C15u;
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9u;
    x = (x ^ x >> 27) * 0x94D049BB133111EBu;
    return x ^ x >> 31;
}

#endif
