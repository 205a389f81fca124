/* Splits text into records and cells, with RFC 4180's quoting. */
#ifndef GFP_SPLITTER_H
#define GFP_SPLITTER_H

#include "read/decoder.h"

#define GFP_MAX_CELLS 4000000

/* Lines of one kind that the user hears of at the end. */
typedef struct {
    size_t count, first_line;
} gfp_oddity;

static inline void gfp_note_line(gfp_oddity *oddity, size_t line) {
    if (oddity->count++ == 0) oddity->first_line = line;
}

typedef struct {
    char separator; /* a space stands for any run of spaces and tabs */
    bool is_packed; /* a line that is one quoted cell holds the record */
    /* The last record: its cells without padding, which last until the next one, and its line. */
    GFP_VECTOR(gfp_span) cells;
    size_t line, next_line;
    size_t n_stray_quotes;
    /* Given a table's width, a quote that would swallow whole rows is taken as plain text. If they
     * only resemble rows, or if there is no width, it is a quote and is counted. */
    size_t width;
    const bool *is_prose; /* per column, or NULL: the user says that its quotes are no strays */
    gfp_oddity plain_quotes, long_quotes;
    GFP_VECTOR(char) unescaped, unpacked;
} gfp_splitter;

typedef enum {
    GFP_SPLIT_DONE,
    GFP_SPLIT_SHORT,
    GFP_SPLIT_UNCLOSED,
    GFP_SPLIT_TOO_WIDE
} gfp_split_outcome;

gfp_splitter *gfp_splitter_new(gfp_task *task, void *owner, char separator, size_t first_line);
/* Splits the record at *at, in a decoder's window, and moves past it if that is done. */
gfp_split_outcome gfp_split_record(gfp_task *task, gfp_splitter *splitter,
                                   const gfp_decoder *window, const char **at);
/* Takes the decoder's next record, or fails with its line number. False after the last. */
bool gfp_next_record(gfp_task *task, gfp_splitter *splitter, gfp_decoder *decoder);
/* How many cells the last record has, up to the last that is not empty. */
size_t gfp_filled_width(const gfp_splitter *splitter);
/* Takes Excel's first line `sep=;`, quoted or padded as it may be, and returns the separator or 0.
 */
char gfp_take_separator_line(gfp_task *task, gfp_decoder *decoder, size_t *line);

#endif
