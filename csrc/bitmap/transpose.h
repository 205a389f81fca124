/* Columns out of selected rows. Each lane of a vector transposes a tile of 64 by 64 bits. The
 * including file defines TARGET, VECTOR_BYTES and popcount(word). */

#define LANES (VECTOR_BYTES / 8)
typedef uint64_t tile_rows __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));

/* Most words have no more bits than are listed with no test. */
TARGET static inline size_t list_bits(uint32_t *places, const uint64_t *mask, size_t words) {
    size_t n = 0;
    for (uint32_t k = 0; k < words; k++) {
        uint64_t rest = mask[k];
        uint32_t *out = places + n;
        n += (size_t)popcount(rest);
        do {
            for (int bit = 0; bit < 12; bit++, rest &= rest - 1)
                *out++ = 64 * k + (uint32_t)__builtin_ctzll(rest | (uint64_t)1 << 63);
        } while (rest);
    }
    return n;
}

/* Three of the six rounds of a transposition: those that swap blocks of 4, 2 and 1 `units`. */
TARGET __attribute__((always_inline)) static inline void swap_blocks(tile_rows *eight,
                                                                     unsigned unit) {
#pragma GCC unroll 3
    for (unsigned half = 4; half; half /= 2) {
        uint64_t low = UINT64_MAX / (((uint64_t)1 << half * unit) + 1);
#pragma GCC unroll 8
        for (unsigned k = 0; k < 8; k++) {
            if (k & half) continue;
            tile_rows swapped = (eight[k] >> half * unit ^ eight[k + half]) & low;
            eight[k] ^= swapped << half * unit;
            eight[k + half] ^= swapped;
        }
    }
}

TARGET static inline void transpose_tiles(uint64_t *out, size_t stride, const uint64_t *rows,
                                          const uint32_t *places) {
    tile_rows tile[64], eight[8];
    for (size_t first = 0; first < 8; first++) {
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++) {
            tile_rows gathered = {0};
#pragma GCC unroll 8
            for (size_t lane = 0; lane < LANES; lane++)
                gathered[lane] = rows[places[64 * lane + 8 * k + first]];
            eight[k] = gathered;
        }
        swap_blocks(eight, 8);
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++) tile[8 * k + first] = eight[k];
    }
    for (size_t first = 0; first < 64; first += 8) {
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++) eight[k] = tile[first + k];
        swap_blocks(eight, 1);
#pragma GCC unroll 8
        for (size_t k = 0; k < 8; k++) *(tile_rows *)(out + (first + k) * stride) = eight[k];
    }
}

TARGET static void gather_rows(uint64_t *out, size_t stride, const uint64_t *const *rows, size_t n,
                               const uint64_t *mask, size_t words, uint32_t *places) {
    for (size_t k = list_bits(places, mask, words); k < 64 * stride; k++)
        places[k] = 64 * (uint32_t)words;
    for (size_t part = 0; part < n; part++)
        for (size_t word = 0; word < stride; word += LANES)
            transpose_tiles(out + 64 * part * stride + word, stride, rows[part],
                            places + 64 * word);
}
