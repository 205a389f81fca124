#include "read/number_codes.h"

#include <math.h>
#include <stdio.h>

#include "util/text.h"

#define EXACT_INTEGERS 0x1p53
/* Whole numbers below this are coded by a table, not by hashing. */
#define SMALL_INTEGERS 4096
#define STRETCH_ROWS 4096
#define LOOK_AHEAD 32
#define FIRST_BITS 6
/* A table this large has left the cache, and each time that it grows is dear. */
#define LARGE_BITS 18
/* A number, a kind, an empty text and a count. */
#define BYTES_PER_VALUE 48

/* What tells equal numbers apart: their kind, and a time's offset from UTC in seconds. */
typedef uint32_t tag;

typedef struct {
    uint64_t bits; /* of a float; or of an integer that no float holds, whose kind is a code */
    tag tag;
    uint32_t code_after; /* 0 in an empty slot */
} slot;

/* A block that owns the distinct values. */
typedef struct {
    GFP_VECTOR(uint8_t) kinds;
    GFP_VECTOR(double) numbers, local_times; /* the second is empty until a time has a zone */
} values;

/* A number above all before it is new, so a column in ascending order, as the times of a log are,
 * needs no hashing. Such values get their slots only when some number has to be looked up. */
struct gfp_number_coder {
    values *seen;
    slot *slots;
    unsigned bits;
    size_t n_placed;
    double greatest;
    bool has_long_integers;
};

static uint64_t bits_of(double number) {
    return gfp_load_bytes((const char *)&number, sizeof number);
}

static inline tag tag_of(uint8_t kind, double number, double local) {
    bool has_offset = kind == GFP_KIND_ZONED && fabs(local - number) < 1e12;
    return kind | (has_offset ? (uint32_t)(int32_t)lround((local - number) / 1e6) << 3 : 0);
}

static inline slot *home_of(const gfp_number_coder *coder, uint64_t bits) {
    return coder->slots + ((bits ^ bits >> 31) * 0x9E3779B97F4A7C15u >> (64 - coder->bits));
}

/* The value's slot, or else the empty one where it belongs. */
static inline slot *find(const gfp_number_coder *coder, uint64_t bits, tag own) {
    slot *at = home_of(coder, bits), *end = coder->slots + ((size_t)1 << coder->bits);
    while (at->code_after && (at->bits != bits || at->tag != own))
        if (++at == end) at = coder->slots;
    return at;
}

static void make_room(gfp_task *task, gfp_number_coder *coder, size_t n_values) {
    size_t n_old = (size_t)1 << coder->bits;
    if (n_values <= (coder->bits < LARGE_BITS ? n_old / 2 : n_old / 4 * 3)) return;
    slot *old = coder->slots;
    do coder->bits++;
    while (n_values > (size_t)1 << (coder->bits - 1));
    coder->slots = GFP_NEW(task, coder, slot, (size_t)1 << coder->bits);
    for (size_t k = 0; k < n_old; k++)
        if (old[k].code_after) *find(coder, old[k].bits, old[k].tag) = old[k];
    gfp_free(old);
}

static void place_the_rest(gfp_task *task, gfp_number_coder *coder) {
    const values *seen = coder->seen;
    make_room(task, coder, seen->kinds.size + 1);
    for (size_t code = coder->n_placed; code < seen->kinds.size; code++) {
        double number = seen->numbers.at[code];
        tag own = tag_of(seen->kinds.at[code], number,
                         seen->local_times.size ? seen->local_times.at[code] : number);
        *find(coder, bits_of(number), own) = (slot){bits_of(number), own, (uint32_t)code + 1};
        gfp_poll(task, 20);
    }
    coder->n_placed = seen->kinds.size;
}

static inline uint32_t add(gfp_task *task, values *seen, uint8_t kind, uint64_t bits,
                           double local) {
    if (kind == GFP_KIND_ZONED && !seen->local_times.size)
        GFP_EXTEND(task, seen, seen->local_times, seen->numbers.at, seen->numbers.size);
    if (kind == GFP_KIND_ZONED || seen->local_times.size)
        GFP_APPEND(task, seen, seen->local_times, local);
    GFP_RESERVE(task, seen, seen->numbers, 1);
    memcpy(seen->numbers.at + seen->numbers.size++, &bits, sizeof bits);
    GFP_APPEND(task, seen, seen->kinds, kind);
    return (uint32_t)seen->kinds.size - 1;
}

static inline uint32_t code_of(gfp_task *task, gfp_number_coder *coder,
                               const gfp_frame_column *given, size_t row, uint8_t kind) {
    double number = gfp_number_at(given, row);
    double local = given->local_times ? given->local_times[row] : number;
    uint64_t bits = bits_of(number);
    values *seen = coder->seen;
    if (given->integers && fabs(number) >= EXACT_INTEGERS) {
        bits = (uint64_t)given->integers[row];
        kind = GFP_KIND_CODE;
        coder->has_long_integers = true;
    } else if (number > coder->greatest) {
        coder->greatest = number;
        return add(task, seen, kind, bits, local);
    }
    tag own = tag_of(kind, number, local);
    if (coder->n_placed < seen->kinds.size) {
        size_t last = seen->kinds.size - 1;
        if (seen->numbers.at[last] == number && seen->kinds.at[last] == kind &&
            (kind != GFP_KIND_ZONED || seen->local_times.at[last] == local))
            return (uint32_t)last;
        place_the_rest(task, coder);
    }
    slot *found = find(coder, bits, own);
    if (found->code_after) return found->code_after - 1;
    uint32_t code = add(task, seen, kind, bits, local);
    *found = (slot){bits, own, code + 1};
    make_room(task, coder, ++coder->n_placed + 1);
    return code;
}

gfp_number_coder *gfp_number_coder_new(gfp_task *task, void *owner) {
    gfp_number_coder *coder = GFP_NEW(task, owner, gfp_number_coder, 1);
    values *seen = coder->seen = GFP_NEW(task, coder, values, 1);
    GFP_RESERVE(task, seen, seen->kinds, 0);
    GFP_RESERVE(task, seen, seen->numbers, 0);
    coder->bits = FIRST_BITS;
    coder->slots = GFP_NEW(task, coder, slot, 1 << FIRST_BITS);
    coder->greatest = -INFINITY;
    return coder;
}

void gfp_code_numbers(gfp_task *task, gfp_number_coder *coder, const gfp_frame_column *from,
                      size_t n_rows, uint32_t *codes) {
    const gfp_frame_column given = *from;
    uint8_t kind = given.local_times ? GFP_KIND_ZONED : gfp_number_cell(given.data.type, 0).kind;
    gfp_mark mark = gfp_arena_mark(task);
    double n_small = given.local_times || n_rows < SMALL_INTEGERS / 16 ? 0 : SMALL_INTEGERS;
    uint32_t *small_after = GFP_ZEROS(task, uint32_t, (size_t)n_small);
    for (size_t row = 0; row < n_rows; row++) {
        if (row % STRETCH_ROWS == 0) gfp_poll(task, 4 * STRETCH_ROWS);
        if (coder->bits >= LARGE_BITS - 4 && row + LOOK_AHEAD < n_rows)
            __builtin_prefetch(home_of(coder, bits_of(gfp_number_at(&given, row + LOOK_AHEAD))));
        double number = gfp_number_at(&given, row);
        if (number >= 0 && number < n_small && number == (int)number) {
            uint32_t *small = small_after + (int)number;
            if (!*small) *small = code_of(task, coder, &given, row, kind) + 1;
            codes[row] = *small - 1;
        } else {
            codes[row] = isnan(number) ? GFP_NONE : code_of(task, coder, &given, row, kind);
        }
    }
    gfp_arena_rewind(task, mark);
}

size_t gfp_number_coder_bytes(const gfp_number_coder *coder) {
    return (sizeof(slot) << coder->bits) + BYTES_PER_VALUE * coder->seen->kinds.size;
}

/* Long integers get their digits, and the numbers that the user listed become missing. */
static gfp_column revised(gfp_task *task, const gfp_column *all, uint32_t *codes, size_t n_rows,
                          gfp_cell_style style) {
    gfp_cells *kept = gfp_cells_new(task, task, all->values.size);
    uint32_t *recode = GFP_RAW(task, task, uint32_t, all->values.size);
    for (uint32_t value = 0; value < all->values.size; value++) {
        gfp_cell cell = gfp_cell_at(all, value);
        gfp_digits room;
        if (cell.kind == GFP_KIND_CODE) {
            int64_t whole;
            memcpy(&whole, all->numbers + value, sizeof whole);
            snprintf(room.text, sizeof room.text, "%lld", (long long)whole);
            cell = gfp_read_cell(gfp_span_of(room.text));
        }
        recode[value] = gfp_is_missing_number(style, cell) ? GFP_NONE : (uint32_t)kept->kinds.size;
        if (recode[value] != GFP_NONE) gfp_cells_add(task, kept, cell);
        gfp_poll(task, 500);
    }
    gfp_recode(codes, n_rows, recode);
    gfp_free(recode);
    return gfp_column_of(kept, codes);
}

gfp_column gfp_column_of_numbers(gfp_task *task, gfp_number_coder *coder, uint32_t *codes,
                                 size_t n_rows, gfp_cell_style style) {
    gfp_free(coder->slots);
    coder->slots = NULL;
    values *seen = gfp_give(coder->seen, task);
    size_t n = seen->kinds.size;
    uint64_t *offsets = GFP_RAW(task, seen, uint64_t, n + 1);
    for (size_t k = 0; k <= n; k++) offsets[k] = k;
    gfp_column column = {.codes = codes,
                         .values = {n, offsets, GFP_NEW(task, seen, char, n + 1)},
                         .kinds = seen->kinds.at,
                         .numbers = seen->numbers.at,
                         .others =
                             seen->local_times.size ? seen->local_times.at : seen->numbers.at};
    if (!coder->has_long_integers && !style.lists_missing) return column;
    column = revised(task, &column, codes, n_rows, style);
    gfp_free(seen);
    return column;
}
