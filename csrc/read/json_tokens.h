/* JSON's grammar, on one line of text that GFP_PADDING readable bytes follow. Nothing is copied:
 * a value is the span that it was written in. Like Python, it accepts NaN and Infinity. */
#ifndef GFP_JSON_TOKENS_H
#define GFP_JSON_TOKENS_H

#include "util/dictionary.h"
#include "util/text.h"

#define GFP_MAX_JSON_DEPTH 128

typedef struct {
    const char *at;
    const char *fault; /* after a failure: what is wrong at `at` */
} gfp_json_cursor;

static inline char gfp_json_peek(gfp_json_cursor *json) {
    while (*json->at == ' ' || *json->at == '\t') json->at++;
    return *json->at;
}

static inline bool gfp_json_take(gfp_json_cursor *json, char c) {
    if (gfp_json_peek(json) != c) return false;
    json->at++;
    return true;
}

static inline bool gfp_json_refuse(gfp_json_cursor *json, const char *fault) {
    json->fault = fault;
    return false;
}

/* The next quote, backslash or control character. */
static inline const char *gfp_json_next_stop(const char *at) {
    typedef uint8_t bytes __attribute__((vector_size(16), aligned(1), may_alias));
    typedef uint64_t words __attribute__((vector_size(16)));
    for (;; at += sizeof(bytes)) {
        bytes text = *(const bytes *)at;
        words stops = (words)((text == '"') | (text == '\\') | (text < ' '));
        if (!(stops[0] | stops[1])) continue;
        size_t is_later = !stops[0];
        return at + 8 * is_later + gfp_lowest_bit(stops[0] | (stops[1] & -(uint64_t)is_later)) / 8;
    }
}

/* These return NULL if no digit, or no number, starts here. */
static inline const char *gfp_json_end_of_digits(const char *start) {
    const char *at = start;
    while (gfp_is_digit(*at)) at++;
    return at > start ? at : NULL;
}

static inline const char *gfp_json_end_of_number(const char *at) {
    at += *at == '-';
    at = *at == '0' ? at + 1 : gfp_json_end_of_digits(at);
    if (at && *at == '.') at = gfp_json_end_of_digits(at + 1);
    if (at && (*at | 32) == 'e')
        at = gfp_json_end_of_digits(at + 1 + (at[1] == '+' || at[1] == '-'));
    return at;
}

/* Each of these returns false on failure. */

/* Takes the [ or { of a value that stands inside `depth` others. */
bool gfp_json_open(gfp_json_cursor *json, int depth);
/* Takes the end of an array or object, whose last member no comma follows. */
bool gfp_json_close(gfp_json_cursor *json, char bracket);
/* Takes a key, with its quotes, and the colon after it. */
bool gfp_json_take_key(gfp_json_cursor *json, gfp_span *key);
bool gfp_json_take_value(gfp_json_cursor *json, int depth, gfp_span *value);

/* The text of a string that was taken, which is no longer than the string. If it has escapes it is
 * written to `room`. A NUL becomes \x00, and half a surrogate pair stays an escape. */
gfp_span gfp_json_text(gfp_span string, char *room);

#endif
