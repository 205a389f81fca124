/* A stretch of JSON Lines, parsed into the places of each key's values. */
#ifndef GFP_JSON_ROWS_H
#define GFP_JSON_ROWS_H

#include "read/json_tokens.h"
#include "read/reader_state.h"
#include "read/text_codes.h"

#define GFP_LONGEST_KEY 1024
#define GFP_LEAD_WORDS 4

/* The values of one key in a stretch. */
typedef struct {
    GFP_VECTOR(gfp_place) places;
    GFP_VECTOR(uint32_t) rows, codes;
    gfp_new_cells new_cells;
    uint32_t column; /* GFP_NONE until the key has been looked up in the table, as is the coder */
    const gfp_text_coder *coder;
    /* What last came before a value, from the comma or brace on, if that was short: `, "key": `. */
    uint64_t lead[GFP_LEAD_WORDS], lead_mask[GFP_LEAD_WORDS];
    size_t lead_size, n_outer; /* the second is the size of the keys above it */
} gfp_key_values;

/* A block that owns its parts. It keeps its keys from one window to the next. */
typedef struct {
    const char *start, *limit;
    size_t n_rows, n_lines, first_row;
    gfp_json_cursor json;
    const char *line;
    uint32_t next_key; /* the likeliest, as most lines have their keys in one order */
    gfp_dictionary *keys;
    GFP_VECTOR(gfp_key_values) fields; /* per key */
    char name[GFP_LONGEST_KEY + 1];
} gfp_stretch;

/* Stops at a fault, which its cursor then has. */
void gfp_parse_stretch(gfp_task *task, gfp_stretch *in, bool takes_objects);
gfp_span gfp_json_column_name(gfp_span key);

static inline bool gfp_is_line_end(char c) {
    return c == '\n' || c == '\r' || c == '\0';
}

#endif
