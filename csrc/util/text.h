/* Comparing and ordering the user's text. None of it depends on the locale. */
#ifndef GFP_TEXT_H
#define GFP_TEXT_H

#include "util/lists.h"

/* For "%.*s": at most 80 bytes, cut between characters. */
#define GFP_QUOTE(span) gfp_quotable(span), (span).bytes
int gfp_quotable(gfp_span text);

static inline bool gfp_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline gfp_span gfp_span_from(gfp_span text, size_t start) {
    return (gfp_span){text.bytes + start, text.size - start};
}

static inline gfp_span gfp_span_to(gfp_span text, size_t end) {
    return (gfp_span){text.bytes, end};
}

static inline bool gfp_starts_with(gfp_span text, const char *prefix) {
    return text.size >= strlen(prefix) && memcmp(text.bytes, prefix, strlen(prefix)) == 0;
}

static inline bool gfp_ends_with(gfp_span text, const char *suffix) {
    size_t size = strlen(suffix);
    return text.size >= size && memcmp(text.bytes + text.size - size, suffix, size) == 0;
}

/* These move past the prefix, or drop the suffix, if it is there. */
static inline bool gfp_take(gfp_span *text, const char *prefix) {
    return gfp_starts_with(*text, prefix) && (*text = gfp_span_from(*text, strlen(prefix)), true);
}

static inline bool gfp_take_end(gfp_span *text, const char *suffix) {
    return gfp_ends_with(*text, suffix) && (text->size -= strlen(suffix), true);
}

/* Where `part` first occurs, or the size of the text. */
size_t gfp_place_of(gfp_span text, const char *part);
/* Where any of the characters first occurs, or the size of the text. */
size_t gfp_place_of_any(gfp_span text, const char *characters);
/* Without ASCII white space and no-break spaces at either end. */
gfp_span gfp_trim_padded(gfp_span text);

/* The same, but quick for a text that starts and ends with visible ASCII. */
static inline gfp_span gfp_trim(gfp_span text) {
    bool is_bare = text.size && (signed char)text.bytes[0] > ' ' &&
                   (signed char)text.bytes[text.size - 1] > ' ';
    return is_bare ? text : gfp_trim_padded(text);
}

/* Takes the next word that spaces or tabs set apart. It is empty after the last. */
gfp_span gfp_take_word(gfp_span *text);
/* Folds the case of Latin, Greek and Cyrillic letters. */
bool gfp_equal_folded(gfp_span a, gfp_span b);
void gfp_fold(gfp_span text, char *out);
bool gfp_starts_folded(gfp_span text, const char *prefix);
/* Whether it equals one of the words, which `|` separates, whatever its case. */
bool gfp_is_one_of(gfp_span text, const char *words);

/* Writes a code point as UTF-8, and returns the end. */
char *gfp_put_utf8(char *out, uint32_t code);
/* Takes what follows a backslash in JSON, from text that ends in a NUL. False if it is no escape.
 */
bool gfp_take_escape(const char **at, uint32_t *code);

/* The positions of the texts in byte order, in the arena. Stable. */
uint32_t *gfp_sort_texts(gfp_task *task, const gfp_texts *texts);

/* The name that is equal, or else the only one that differs just by case and padding; or GFP_NONE.
 */
uint32_t gfp_match_name(const gfp_texts *names, gfp_span name);
/* The same, but an error that lists the near names instead of GFP_NONE. */
uint32_t gfp_require_name(gfp_task *task, const gfp_texts *names, gfp_span name, const char *noun);

/* Whether the text has a wildcard: *, ? or [. */
bool gfp_is_pattern(gfp_span text);
/* Marks the names that a shell-style pattern matches, and returns their number. */
size_t gfp_mark_matches(const gfp_texts *names, gfp_span pattern, bool *is_matched);
_Noreturn void gfp_fail_pattern(gfp_task *task, const gfp_texts *names, gfp_span pattern,
                                const char *noun);

/* A short list for a message: 'a', 'b' and 7 more. */
typedef struct {
    char text[400];
    size_t length, n_shown, n_more;
} gfp_listing;

void gfp_listing_add(gfp_listing *listing, gfp_span name);
const char *gfp_listing_end(gfp_listing *listing);

#endif
