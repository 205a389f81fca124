/* Many counts against the same rows, with no call or branch on the length for each. The including
 * file defines `count`. */

TARGET __attribute__((always_inline)) static inline void
count_each_of(const uint64_t *restrict rows, const uint64_t *const *columns, size_t n, size_t words,
              int64_t *restrict counts) {
    for (size_t k = 0; k < n; k++)
        counts[k] =
            words <= 8 ? count_words(rows, columns[k], words) : count(rows, columns[k], words);
}

TARGET __attribute__((flatten)) static void count_each(const uint64_t *rows,
                                                       const uint64_t *const *columns, size_t n,
                                                       size_t words, int64_t *counts) {
    switch (words) {
    case 1:
        return count_each_of(rows, columns, n, 1, counts);
    case 2:
        return count_each_of(rows, columns, n, 2, counts);
    case 3:
        return count_each_of(rows, columns, n, 3, counts);
    case 4:
        return count_each_of(rows, columns, n, 4, counts);
    case 8:
        return count_each_of(rows, columns, n, 8, counts);
    case 16:
        return count_each_of(rows, columns, n, 16, counts);
    case 24:
        return count_each_of(rows, columns, n, 24, counts);
    default:
        return count_each_of(rows, columns, n, words, counts);
    }
}
