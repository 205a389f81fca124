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

/* Writes one word past the last full one, so `out` needs a word to spare. */
TARGET static size_t gather(uint64_t *out, const uint64_t *column, const uint64_t *mask,
                            size_t words) {
    uint64_t pending = 0, filled = 0;
    size_t at = 0;
    for (size_t k = 0; k < words; k++) {
        uint64_t bits = extract(column[k], mask[k]);
        uint64_t total = filled + (uint64_t)popcount(mask[k]), full = total >> 6;
        out[at] = pending |= bits << filled;
        at += full;
        pending = (bits >> 1 >> (63 - filled)) | (pending & (full - 1));
        filled = total & 63;
    }
    out[at] = pending;
    return at + 1;
}
