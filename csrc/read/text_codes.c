/* A column with few values has a cache of its cells as they stand in the file, padded with zeros.
 * A look-up there takes no branch, which makes it several times quicker than the dictionary. */
#include "read/text_codes.h"

#include "util/text.h"

#ifdef GFP_CHECKED
#define MANY_VALUES 16
#else
/* Beyond this a cache would not stay in the processor's own. */
#define MANY_VALUES 8192
#endif
/* With eight slots for a value, about one value in sixteen finds its slot taken. */
#define SLOTS_PER_VALUE 8
#define MAX_CACHE_BITS 15
#define MAX_LANES 4
#define LOOK_AHEAD 16
/* The slots of this many cells are asked for before the first is needed. */
#define BATCH 32

/* A slot is one, two or four lanes. Its last four bytes hold a code plus one, or 0 if it is free.
 */
typedef uint64_t pair __attribute__((vector_size(16), aligned(1), may_alias));
typedef struct gfp_lane {
    pair bytes;
} lane;

static inline size_t capacity_of(unsigned n_lanes) {
    return n_lanes * sizeof(lane) - sizeof(uint32_t);
}

static inline uint32_t code_after_in(const lane *slot, unsigned n_lanes) {
    return (uint32_t)(slot[n_lanes - 1].bytes[1] >> 32);
}

/* Pads a text that fits a slot, and returns the slot where it belongs. */
static inline lane *slot_for(const gfp_text_coder *coder, unsigned n_lanes, gfp_span text,
                             pair *padded) {
    static const uint64_t masks[4 * MAX_LANES] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX,
                                                  UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
    const pair *mask = (const pair *)((const char *)masks + sizeof masks / 2 - text.size);
    pair folded = {0};
    for (unsigned k = 0; k < n_lanes; k++) {
        padded[k] = ((const pair *)text.bytes)[k] & mask[k];
        folded += padded[k] << k;
    }
    uint64_t hash = folded[0] * 0x9E3779B97F4A7C15u + folded[1] * 0xBF58476D1CE4E5B9u;
    return coder->cache + (hash >> (64 - coder->cache_bits)) * n_lanes;
}

/* ---- Known texts ---------------------------------------------------------------------------- */

/* A cell that the cache lacks gets GFP_NONE. Returns whether there is one. */
static inline __attribute__((always_inline)) bool look_in_cache(gfp_text_coder coder,
                                                                unsigned n_lanes,
                                                                gfp_placed_cells cells,
                                                                uint32_t *restrict codes) {
    uint32_t all_bits = 0;
    for (size_t first = 0; first < cells.size; first += BATCH) {
        size_t n = GFP_MIN(cells.size - first, BATCH);
        pair padded[BATCH][MAX_LANES];
        const lane *slots[BATCH];
        for (size_t at = 0; at < n; at++) {
            gfp_span text = gfp_text_in(cells.text, cells.places[(first + at) * cells.stride]);
            /* One byte more than fits makes a text unlike any in the cache. */
            text.size = GFP_MIN(text.size, capacity_of(n_lanes) + 1);
            slots[at] = slot_for(&coder, n_lanes, text, padded[at]);
            __builtin_prefetch(slots[at]);
        }
        for (size_t at = 0; at < n; at++) {
            pair last = slots[at][n_lanes - 1].bytes;
            pair difference = padded[at][n_lanes - 1] ^ (last & (pair){UINT64_MAX, UINT32_MAX});
            for (unsigned k = 0; k + 1 < n_lanes; k++)
                difference |= padded[at][k] ^ slots[at][k].bytes;
            uint32_t if_equal = -(uint32_t)!(difference[0] | difference[1]);
            all_bits |= codes[first + at] = (code_after_in(slots[at], n_lanes) & if_equal) - 1;
        }
    }
    return all_bits == GFP_NONE;
}

static bool has_many(const gfp_text_coder *coder) {
    return gfp_dictionary_texts(coder->texts).size > MANY_VALUES;
}

/* Whether the cache would take the cell, or would grow for it. */
static bool has_room_for(const gfp_text_coder *coder, gfp_span text) {
    pair padded[MAX_LANES];
    if (text.size > capacity_of(MAX_LANES)) return false;
    return text.size > capacity_of(coder->n_lanes) ||
           !code_after_in(slot_for(coder, coder->n_lanes, text, padded), coder->n_lanes);
}

static size_t look_up_few(const gfp_text_coder *coder, gfp_placed_cells cells, uint32_t *codes,
                          gfp_new_cell *later) {
    size_t n_later = 0;
    bool has_missed = coder->n_lanes == 1   ? look_in_cache(*coder, 1, cells, codes)
                      : coder->n_lanes == 2 ? look_in_cache(*coder, 2, cells, codes)
                                            : look_in_cache(*coder, MAX_LANES, cells, codes);
    for (uint32_t at = 0; has_missed && at < cells.size; at++) {
        if (codes[at] != GFP_NONE) continue;
        gfp_place place = cells.places[at * cells.stride];
        gfp_span text = gfp_text_in(cells.text, place);
        if (!has_room_for(coder, text)) codes[at] = gfp_lookup(coder->texts, gfp_trim(text));
        if (codes[at] == GFP_NONE) later[n_later++] = (gfp_new_cell){place, at};
    }
    return n_later;
}

/* The slots of all the cells are asked for before the first is needed. */
static size_t look_up_many(gfp_task *task, const gfp_dictionary *texts, gfp_placed_cells cells,
                           uint32_t *codes, gfp_new_cell *later) {
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, cells.size);
    for (size_t at = 0; at < cells.size; at++) {
        keys[at] = gfp_text_key(gfp_trim(gfp_text_in(cells.text, cells.places[at * cells.stride])));
        gfp_prefetch_key(texts, keys[at]);
    }
    size_t n_later = 0;
    for (size_t at = 0; at < cells.size; at++) {
        gfp_place place = cells.places[at * cells.stride];
        codes[at] = gfp_lookup_key(texts, gfp_trim(gfp_text_in(cells.text, place)), keys[at]);
        if (codes[at] == GFP_NONE) later[n_later++] = (gfp_new_cell){place, (uint32_t)at};
    }
    gfp_arena_rewind(task, mark);
    return n_later;
}

void gfp_code_known_texts(gfp_task *task, const gfp_text_coder *coder, gfp_placed_cells cells,
                          uint32_t *codes, void *owner, gfp_new_cells *later) {
    GFP_RESERVE(task, owner, *later, cells.size);
    gfp_new_cell *next = later->at + later->size;
    if (coder && coder->cache) {
        later->size += look_up_few(coder, cells, codes, next);
    } else if (coder && has_many(coder) && !gfp_is_deferring(coder->texts)) {
        later->size += look_up_many(task, coder->texts, cells, codes, next);
    } else {
        for (size_t at = 0; at < cells.size; at++)
            next[at] = (gfp_new_cell){cells.places[at * cells.stride], (uint32_t)at};
        later->size += cells.size;
    }
}

/* ---- New texts ------------------------------------------------------------------------------ */

/* The first text to ask for a slot keeps it, since it is likely to be the commoner. */
static void remember(gfp_text_coder *coder, gfp_span text, uint32_t code_after) {
    pair padded[MAX_LANES];
    lane *slot = slot_for(coder, coder->n_lanes, text, padded);
    if (code_after_in(slot, coder->n_lanes)) return;
    for (unsigned k = 0; k < coder->n_lanes; k++) slot[k].bytes = padded[k];
    slot[coder->n_lanes - 1].bytes[1] |= (uint64_t)code_after << 32;
}

static void grow_cache(gfp_task *task, gfp_text_coder *coder, unsigned bits, unsigned n_lanes) {
    gfp_text_coder old = *coder;
    coder->cache = GFP_NEW(task, coder, lane, (size_t)n_lanes << bits);
    coder->cache_bits = bits;
    coder->n_lanes = n_lanes;
    for (size_t at = 0; old.cache && at < (size_t)1 << old.cache_bits; at++) {
        const lane *slot = old.cache + at * old.n_lanes;
        if (!code_after_in(slot, old.n_lanes)) continue;
        char text[MAX_LANES * sizeof(lane)] = {0};
        memcpy(text, slot, capacity_of(old.n_lanes));
        remember(coder, gfp_span_of(text), code_after_in(slot, old.n_lanes));
    }
    gfp_free(old.cache);
}

static void add_to_cache(gfp_task *task, gfp_text_coder *coder, gfp_span text, uint32_t code) {
    if (text.size > capacity_of(MAX_LANES)) return;
    size_t n_slots = SLOTS_PER_VALUE * gfp_dictionary_texts(coder->texts).size;
    unsigned bits = GFP_MIN((unsigned)gfp_bit_width(n_slots), MAX_CACHE_BITS);
    unsigned n_lanes = GFP_MAX(coder->n_lanes, 1);
    while (text.size > capacity_of(n_lanes)) n_lanes *= 2;
    if (bits > coder->cache_bits || n_lanes > coder->n_lanes)
        grow_cache(task, coder, bits, n_lanes);
    remember(coder, text, code + 1);
}

void gfp_code_new_texts(gfp_task *task, gfp_text_coder *coder, const char *text,
                        const gfp_new_cell *cells, size_t n, uint32_t *codes) {
    gfp_dictionary *texts = coder->texts;
    size_t k = 0;
    for (; k < n && !has_many(coder); k++) {
        gfp_span cell = gfp_text_in(text, cells[k].place);
        codes[cells[k].number] = gfp_intern(task, texts, gfp_trim(cell));
        add_to_cache(task, coder, cell, codes[cells[k].number]);
    }
    if (has_many(coder)) {
        gfp_free(coder->cache);
        coder->cache = NULL;
    }
    for (; k < n; k++) {
        /* Another core may have read the text. */
        __builtin_prefetch(text + cells[GFP_MIN(k + 2 * LOOK_AHEAD, n - 1)].place.start);
        gfp_span cell = gfp_trim(gfp_text_in(text, cells[k].place));
        if (gfp_is_deferring(texts)) {
            codes[cells[k].number] = gfp_intern_ascending(task, texts, cell);
            continue;
        }
        gfp_span later = gfp_trim(gfp_text_in(text, cells[GFP_MIN(k + LOOK_AHEAD, n - 1)].place));
        gfp_prefetch_key(texts, gfp_text_key(later));
        codes[cells[k].number] = gfp_intern(task, texts, cell);
    }
    gfp_poll(task, 15 * n);
}

gfp_text_coder *gfp_text_coder_new(gfp_task *task, void *owner) {
    gfp_text_coder *coder = GFP_NEW(task, owner, gfp_text_coder, 1);
    coder->texts = gfp_dictionary_new(task, coder);
    coder->texts->may_defer = true;
    return coder;
}

size_t gfp_cache_bytes(const gfp_text_coder *coder) {
    return coder->cache ? coder->n_lanes * sizeof(lane) << coder->cache_bits : 0;
}
