/* The word-at-a-time kernels, compiled once per instruction set. The including file defines TARGET,
 * popcount(word), and extract(word, mask), which packs the selected bits of a word. */

TARGET static inline int64_t count_words(const uint64_t *a, const uint64_t *b, size_t words) {
    int64_t total = 0;
    for (size_t k = 0; k < words; k++) total += popcount(a[k] & b[k]);
    return total;
}

TARGET static inline int64_t intersect_count_words(uint64_t *out, const uint64_t *a,
                                                   const uint64_t *b, size_t words) {
    int64_t total = 0;
    for (size_t k = 0; k < words; k++) total += popcount(out[k] = a[k] & b[k]);
    return total;
}

TARGET static int64_t count_scaled(const uint64_t *a, const uint64_t *b, const int64_t *scale,
                                   size_t words) {
    int64_t total = 0;
    for (size_t k = 0; k < words; k++) total += popcount(a[k] & b[k]) * scale[k];
    return total;
}

TARGET static bool intersect(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t words) {
    typedef uint64_t lanes __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
    uint64_t any = 0;
    if (words < 8) {
        for (size_t k = 0; k < words; k++) any |= out[k] = a[k] & b[k];
        return any != 0;
    }
    lanes seen = {0};
    for (size_t k = 0; k < words; k += VECTOR_BYTES / 8)
        seen |= *(lanes *)(out + k) = *(const lanes *)(a + k) & *(const lanes *)(b + k);
    for (size_t k = 0; k < VECTOR_BYTES / 8; k++) any |= seen[k];
    return any != 0;
}

/* One word of each packed column: the selected bits of the words `first` to `last`, less the
 * `n_taken` that went into the word before. */
TARGET __attribute__((always_inline)) static inline void
gather_word(uint64_t *out, size_t stride, const uint64_t *const *columns, size_t n,
            const uint64_t *mask, size_t first, size_t last, unsigned n_taken) {
    uint64_t packed[4];
    for (size_t c = 0; c < n; c++) packed[c] = extract(columns[c][first], mask[first]) >> n_taken;
    unsigned filled = (unsigned)popcount(mask[first]) - n_taken;
    for (size_t k = first + 1; k <= last; k++) {
        for (size_t c = 0; c < n; c++) packed[c] |= extract(columns[c][k], mask[k]) << filled;
        filled += (unsigned)popcount(mask[k]);
    }
    for (size_t c = 0; c < n; c++) out[c * stride] = packed[c];
}

/* All the columns share the work of finding which words make up a packed one. */
TARGET static size_t gather(uint64_t *out, size_t stride, const uint64_t *const *columns, size_t n,
                            const uint64_t *mask, size_t words) {
    size_t at = 0;
    for (size_t first = 0, n_taken = 0; first < words; at++) {
        size_t last = first, filled = (size_t)popcount(mask[first]) - n_taken, c = 0;
        while (filled < 64 && last + 1 < words) filled += (size_t)popcount(mask[++last]);
        if (filled == 0) break;
        for (; c + 4 <= n; c += 4)
            gather_word(out + c * stride + at, stride, columns + c, 4, mask, first, last,
                        (unsigned)n_taken);
        for (; c < n; c++)
            gather_word(out + c * stride + at, stride, columns + c, 1, mask, first, last,
                        (unsigned)n_taken);
        n_taken = filled > 64 ? (size_t)popcount(mask[last]) - (filled - 64) : 0;
        first = filled > 64 ? last : last + 1;
    }
    return at;
}
