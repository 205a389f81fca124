/* Harley and Seal's count: carry-save adders fold eight vectors into one before any bits are
 * counted. The including file defines the type `vector`, load_and, add_carry_save, count_bytes,
 * add_bytes, sum_bytes (into 64-bit lanes) and sum_lanes. */

#define STEP (VECTOR_BYTES / 8)

/* Adds four vectors into `ones` and `twos`, and returns the carry, worth four. */
TARGET static inline vector add_four(vector *ones, vector *twos, const uint64_t *a,
                                     const uint64_t *b) {
    vector low = add_carry_save(ones, load_and(a, b), load_and(a + STEP, b + STEP));
    vector high = add_carry_save(ones, load_and(a + 2 * STEP, b + 2 * STEP),
                                 load_and(a + 3 * STEP, b + 3 * STEP));
    return add_carry_save(twos, low, high);
}

TARGET static int64_t count(const uint64_t *a, const uint64_t *b, size_t words) {
    if (words < 8) return count_words(a, b, words);
    vector total = {0}, bytes = {0};
    size_t k = 0;
    if (words >= 16 * STEP) {
        vector ones = {0}, twos = {0}, fours = {0};
        for (; k + 8 * STEP <= words; k += 8 * STEP) {
            vector low = add_four(&ones, &twos, a + k, b + k);
            vector high = add_four(&ones, &twos, a + k + 4 * STEP, b + k + 4 * STEP);
            total += sum_bytes(count_bytes(add_carry_save(&fours, low, high)));
        }
        total <<= 3;
        bytes = count_bytes(fours);
        bytes = add_bytes(add_bytes(bytes, bytes), count_bytes(twos));
        bytes = add_bytes(add_bytes(bytes, bytes), count_bytes(ones));
    }
    /* No byte overflows: it holds at most 56 + 7 * 8, or 15 * 8. */
    for (; k < words; k += STEP) bytes = add_bytes(bytes, count_bytes(load_and(a + k, b + k)));
    return sum_lanes(total + sum_bytes(bytes));
}

TARGET static int64_t intersect_count(uint64_t *out, const uint64_t *a, const uint64_t *b,
                                      size_t words) {
    if (words < 8) return intersect_count_words(out, a, b, words);
    /* A byte holds the counts of 31 vectors. */
    if (GFP_SHORT_WORDS > 31 * STEP && words > 31 * STEP)
        return intersect(out, a, b, words), count(out, out, words);
    vector bytes = {0};
    for (size_t k = 0; k < words; k += STEP) {
        vector both = load_and(a + k, b + k);
        memcpy(out + k, &both, sizeof both);
        bytes = add_bytes(bytes, count_bytes(both));
    }
    return sum_lanes(sum_bytes(bytes));
}
