/* Gives each distinct text of a column a code, a stretch of rows at a time. First any number of
 * threads code the texts that are known, and then one thread adds the others, in the order of the
 * rows. So the codes are the same for any number of threads. */
#ifndef GFP_TEXT_CODES_H
#define GFP_TEXT_CODES_H

#include "util/dictionary.h"

/* Where a cell stands in its stretch. */
typedef struct {
    uint32_t start, end;
} gfp_place;

static inline gfp_place gfp_place_in(const char *text, gfp_span cell) {
    uint32_t start = (uint32_t)(cell.bytes - text);
    return (gfp_place){start, start + (uint32_t)cell.size};
}

static inline gfp_span gfp_text_in(const char *text, gfp_place place) {
    return (gfp_span){text + place.start, place.end - place.start};
}

/* Cells in text that holds no NUL, and that GFP_PADDING readable bytes follow. */
typedef struct {
    const char *text;
    const gfp_place *places; /* that of cell k is at k times the stride */
    size_t stride, size;
} gfp_placed_cells;

typedef struct {
    gfp_place place;
    uint32_t number; /* among the cells */
} gfp_new_cell;

typedef GFP_VECTOR(gfp_new_cell) gfp_new_cells;

/* A block that owns its parts. */
typedef struct {
    gfp_dictionary *texts; /* without their padding */
    struct gfp_lane *cache;
    unsigned cache_bits, n_lanes;
} gfp_text_coder;

gfp_text_coder *gfp_text_coder_new(gfp_task *task, void *owner);
/* Writes a code for each cell, or else appends the cell to `later`, which `owner` holds. The coder
 * does not change, and may be NULL if nothing is known. */
void gfp_code_known_texts(gfp_task *task, const gfp_text_coder *coder, gfp_placed_cells cells,
                          uint32_t *codes, void *owner, gfp_new_cells *later);
/* Writes the codes of cells that were put off. */
void gfp_code_new_texts(gfp_task *task, gfp_text_coder *coder, const char *text,
                        const gfp_new_cell *cells, size_t n, uint32_t *codes);
size_t gfp_cache_bytes(const gfp_text_coder *coder);

#endif
