/* Turns the bytes of a source into a window of UTF-8 text. */
#ifndef GFP_DECODER_H
#define GFP_DECODER_H

#include "util/lists.h"

#define GFP_PADDING 64
#define GFP_MAX_LINE_BYTES ((size_t)64 << 20)

typedef enum { GFP_DETECT, GFP_UTF8, GFP_WINDOWS_1252, GFP_UTF16_LE, GFP_UTF16_BE } gfp_encoding;

typedef GFP_VECTOR(char) gfp_characters;

typedef struct {
    /* The text not yet used. It holds no NUL, and GFP_PADDING of them follow it. */
    const char *at, *end;
    bool ended; /* nothing follows `end` */
    const char *name;

    const gfp_source *source;
    gfp_encoding encoding;
    bool started, source_ended;
    int64_t n_read, n_legacy, n_foreign; /* bytes: all, not UTF-8, and unlike Western text */
    gfp_characters text, later;          /* the window, and what has been read ahead of it */
    size_t n_raw;
    unsigned char raw[];
} gfp_decoder;

/* `encoding` may be NULL, to detect it. */
gfp_decoder *gfp_decoder_new(gfp_task *task, void *owner, const gfp_source *source,
                             const char *encoding);
/* For a source that may be no text: takes its first bytes if they are these. */
bool gfp_decoder_take_magic(gfp_task *task, gfp_decoder *decoder, gfp_span magic);
/* After the magic: takes the next bytes as they are. False if there are fewer. */
bool gfp_decoder_take_bytes(gfp_task *task, gfp_decoder *decoder, void *out, size_t size);
/* Reads until the window holds `size` bytes or the rest of the text. It may move. */
void gfp_decoder_fill(gfp_task *task, gfp_decoder *decoder, size_t size);
/* Decodes `size` more bytes for the next fill. Other threads may use the window meanwhile. */
void gfp_decoder_read_ahead(gfp_task *task, gfp_decoder *decoder, size_t size);
/* How many times as much text follows as has been used, or 0 if that is not known. */
double gfp_decoder_ratio_left(const gfp_decoder *decoder);
/* Widens a window that ends inside a record. Refuses a record beyond the limit. */
void gfp_decoder_widen(gfp_task *task, gfp_decoder *decoder, size_t line);
/* Takes the next line, without its end. False after the last. */
bool gfp_decoder_line(gfp_task *task, gfp_decoder *decoder, size_t *line, gfp_span *text);
/* Looks at the window's line at *at, trimmed, and moves on. False if no whole line is left. */
bool gfp_peek_line(const gfp_decoder *decoder, const char **at, gfp_span *line);
const char *gfp_decoder_encoding(const gfp_decoder *decoder);
/* Once all is read: tells the user if the guessed encoding seems wrong. */
void gfp_decoder_tell_doubts(gfp_task *task, const gfp_decoder *decoder);
/* The start of the next line, given the end of one. CR CR LF is what a CRLF converted twice gives.
 */
static inline const char *gfp_skip_newline(const char *at) {
    if (at[0] == '\r' && at[1] == '\r' && at[2] == '\n') return at + 3;
    return at + (at[0] != '\0') + (at[0] == '\r' && at[1] == '\n');
}

#endif
