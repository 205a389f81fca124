#include "cli/borgelt/spectrum.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/console.h"
#include "cli/output_file.h"

typedef struct spectrum_cell {
    long long size, count, n_results; /* an empty cell has no results */
} cell;

/* The capacity is a power of two, and some cells are empty. */
static cell *cell_for(const spectrum *counts, long long size, long long count) {
    size_t at = (size_t)(((uint64_t)count * 67 + (uint64_t)size) * 0x9E3779B97F4A7C15u >> 32);
    for (;; at++) {
        cell *found = counts->cells + (at & (counts->capacity - 1));
        if (!found->n_results || (found->size == size && found->count == count)) return found;
    }
}

static void enlarge(spectrum *counts) {
    spectrum old = *counts;
    counts->capacity = old.capacity ? 2 * old.capacity : 16;
    counts->cells = allocate(counts->capacity, sizeof(cell));
    for (size_t k = 0; k < old.capacity; k++)
        if (old.cells[k].n_results)
            *cell_for(counts, old.cells[k].size, old.cells[k].count) = old.cells[k];
    free(old.cells);
}

void spectrum_add(spectrum *counts, uint32_t size, int64_t count) {
    if (2 * counts->n_cells >= counts->capacity) enlarge(counts);
    cell *found = cell_for(counts, size, count);
    counts->n_cells += !found->n_results;
    *found = (cell){size, count, found->n_results + 1};
}

/* Empty cells come last. */
static int by_size_and_count(const void *first, const void *second) {
    const cell *a = first, *b = second;
    if (!a->n_results || !b->n_results) return !a->n_results - !b->n_results;
    if (a->size != b->size) return a->size < b->size ? -1 : 1;
    return (a->count > b->count) - (a->count < b->count);
}

static void write_cells(const cell *cells, size_t n, const char *path) {
    output_file output = output_open(path);
    char line[72];
    for (size_t k = 0; k < n; k++)
        output_write(&output, line,
                     (size_t)snprintf(line, sizeof line, "%lld %lld %lld\n", cells[k].size,
                                      cells[k].count, cells[k].n_results));
    output_commit(&output, false);
}

static void write_sizes(const cell *cells, size_t n, const char *path) {
    output_file output = output_open(path);
    char line[72];
    long long sum = 0;
    for (size_t k = 0; k < n; k++) sum += cells[k].n_results;
    output_write(&output, line, (size_t)snprintf(line, sizeof line, "all: %lld\n", sum));
    for (size_t k = 0, size = 0; k < n; size++) {
        for (sum = 0; k < n && cells[k].size == (long long)size; k++) sum += cells[k].n_results;
        output_write(&output, line,
                     (size_t)snprintf(line, sizeof line, "%3lld: %lld\n", (long long)size, sum));
    }
    output_commit(&output, false);
}

void spectrum_finish(spectrum *counts, const char *cells_path, const char *sizes_path) {
    if (counts->cells) qsort(counts->cells, counts->capacity, sizeof(cell), by_size_and_count);
    if (cells_path) write_cells(counts->cells, counts->n_cells, cells_path);
    if (sizes_path) write_sizes(counts->cells, counts->n_cells, sizes_path);
    free(counts->cells);
}
