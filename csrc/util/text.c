#include "util/text.h"

#include <stdio.h>
#include <stdlib.h>

#include "util/sort.h"

#define MAX_QUOTED 80
#define MAX_LISTED 8
#define MAX_NEAR_NAMES 5

int gfp_quotable(gfp_span text) {
    size_t size = GFP_MIN(text.size, MAX_QUOTED);
    while (size && size < text.size && (text.bytes[size] & 0xC0) == 0x80) size--;
    return (int)size;
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_no_break_space(const char *at) {
    return at[0] == '\xC2' && at[1] == '\xA0';
}

gfp_span gfp_trim_padded(gfp_span text) {
    for (;;) {
        if (text.size && is_space(text.bytes[0]))
            text = gfp_span_from(text, 1);
        else if (text.size && is_space(text.bytes[text.size - 1]))
            text.size--;
        else if (text.size > 1 && is_no_break_space(text.bytes))
            text = gfp_span_from(text, 2);
        else if (text.size > 1 && is_no_break_space(text.bytes + text.size - 2))
            text.size -= 2;
        else
            return text;
    }
}

static unsigned lower_case(unsigned c) {
    if ((c >= 0xC0 && c <= 0xDE && c != 0xD7) || (c >= 0x391 && c <= 0x3AB) ||
        (c >= 0x410 && c <= 0x42F))
        return c + 32;
    if (c >= 0x400 && c <= 0x40F) return c + 80;
    if ((c >= 0x100 && c <= 0x12F) || (c >= 0x14A && c <= 0x177)) return c | 1;
    if ((c >= 0x139 && c <= 0x148) || (c >= 0x179 && c <= 0x17E)) return c + (c & 1);
    return c;
}

/* Folding keeps every character's length, so it can go byte by byte. */
static char folded_at(gfp_span text, size_t at) {
    const unsigned char *bytes = (const unsigned char *)text.bytes;
    if (bytes[at] < 0x80)
        return (char)(bytes[at] >= 'A' && bytes[at] <= 'Z' ? bytes[at] + 32 : bytes[at]);
    size_t lead = at - (bytes[at] < 0xC0 && at > 0);
    if ((bytes[lead] & 0xE0) != 0xC0 || lead + 1 >= text.size) return text.bytes[at];
    unsigned c = lower_case((bytes[lead] & 0x1Fu) << 6 | (bytes[lead + 1] & 0x3Fu));
    return (char)(lead == at ? 0xC0 | c >> 6 : 0x80 | (c & 0x3F));
}

bool gfp_equal_folded(gfp_span a, gfp_span b) {
    if (a.size != b.size) return false;
    for (size_t at = 0; at < a.size; at++)
        if (folded_at(a, at) != folded_at(b, at)) return false;
    return true;
}

void gfp_fold(gfp_span text, char *out) {
    for (size_t at = 0; at < text.size; at++) out[at] = folded_at(text, at);
}

bool gfp_starts_folded(gfp_span text, const char *prefix) {
    gfp_span start = gfp_span_of(prefix);
    return text.size >= start.size && gfp_equal_folded((gfp_span){text.bytes, start.size}, start);
}

bool gfp_is_one_of(gfp_span text, const char *words) {
    for (size_t size;; words += size + 1) {
        size = strcspn(words, "|");
        if (gfp_equal_folded(text, (gfp_span){words, size})) return true;
        if (!words[size]) return false;
    }
}

static uint64_t eight_bytes(gfp_span text, size_t start) {
    uint64_t key = 0;
    for (size_t at = start; at < start + 8; at++)
        key = key << 8 | (at < text.size ? (unsigned char)text.bytes[at] : 0);
    return key;
}

uint32_t *gfp_sort_texts(gfp_task *task, const gfp_texts *texts) {
    uint32_t *order = gfp_identity(task, texts->size);
    gfp_mark mark = gfp_arena_mark(task);
    uint64_t *keys = GFP_PUSH(task, uint64_t, texts->size);
    struct tie {
        size_t first, size, depth;
    } *ties = GFP_PUSH(task, struct tie, texts->size / 2 + 1);
    ties[0] = (struct tie){0, texts->size, 0};
    for (size_t n_ties = 1; n_ties > 0;) {
        struct tie run = ties[--n_ties];
        for (size_t k = 0; k < run.size; k++)
            keys[k] = eight_bytes(gfp_text_at(texts, order[run.first + k]), run.depth);
        gfp_sort_keys(task, keys, order + run.first, run.size);
        for (size_t start = 0, end; start < run.size; start = end) {
            for (end = start + 1; end < run.size && keys[end] == keys[start];) end++;
            if (end - start > 1 && (keys[start] & 0xFF))
                ties[n_ties++] = (struct tie){run.first + start, end - start, run.depth + 8};
        }
        gfp_poll(task, 30 * run.size);
    }
    gfp_arena_rewind(task, mark);
    return order;
}

static bool is_loosely(gfp_span a, gfp_span b) {
    return gfp_equal_folded(gfp_trim(a), gfp_trim(b));
}

uint32_t gfp_match_name(const gfp_texts *names, gfp_span name) {
    uint32_t loose = GFP_NONE, n_loose = 0;
    for (uint32_t k = 0; k < names->size; k++) {
        if (gfp_span_equal(gfp_text_at(names, k), name)) return k;
        if (is_loosely(gfp_text_at(names, k), name)) loose = k, n_loose++;
    }
    return n_loose == 1 ? loose : GFP_NONE;
}

/* Levenshtein's distance between the starts of the texts, made small if one is inside the other. */
static size_t distance(gfp_span a, gfp_span b) {
    char x[MAX_QUOTED + 1] = {0}, y[MAX_QUOTED + 1] = {0};
    size_t row[MAX_QUOTED + 1];
    a.size = GFP_MIN(a.size, MAX_QUOTED), b.size = GFP_MIN(b.size, MAX_QUOTED);
    gfp_fold(a, x), gfp_fold(b, y);
    for (size_t j = 0; j <= b.size; j++) row[j] = j;
    for (size_t i = 1; i <= a.size; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= b.size; j++) {
            size_t replaced = diagonal + (x[i - 1] != y[j - 1]);
            diagonal = row[j];
            row[j] = GFP_MIN(replaced, GFP_MIN(row[j], row[j - 1]) + 1);
        }
    }
    bool inside = GFP_MIN(a.size, b.size) >= 3 && (strstr(x, y) || strstr(y, x));
    return inside ? GFP_MIN(row[b.size], 2) : row[b.size];
}

uint32_t gfp_require_name(gfp_task *task, const gfp_texts *names, gfp_span name, const char *noun) {
    uint32_t found = gfp_match_name(names, name), *order = NULL;
    if (found != GFP_NONE) return found;
    uint64_t *distances = GFP_PUSH(task, uint64_t, names->size);
    for (size_t k = 0; k < names->size; k++) {
        distances[k] = distance(gfp_trim(name), gfp_trim(gfp_text_at(names, k)));
        gfp_poll(task, 500);
    }
    gfp_sort_keys(task, distances, order = gfp_identity(task, names->size), names->size);
    gfp_listing near = {0};
    bool any_near = names->size && distances[0] <= 2 + name.size / 4;
    for (size_t k = 0; k < names->size; k++)
        if (!any_near || (k < MAX_NEAR_NAMES && distances[k] <= distances[0] + 1))
            gfp_listing_add(&near, gfp_text_at(names, order[k]));
    if (names->size == 0)
        gfp_fail(task, GFP_BAD_INPUT, "There is no %s '%.*s': the data has none at all.", noun,
                 GFP_QUOTE(name));
    gfp_fail(task, GFP_BAD_INPUT,
             any_near ? "There is no %s '%.*s': did you mean %s?"
                      : "There is no %s '%.*s': choose one of %s.",
             noun, GFP_QUOTE(name), gfp_listing_end(&near));
}

bool gfp_is_pattern(gfp_span text) {
    return gfp_place_of_any(text, "*?[") < text.size;
}

/* The bytes of the first character, as a number that keeps the order of code points. */
static uint32_t take_letter(gfp_span *text) {
    uint32_t letter = (unsigned char)text->bytes[0];
    size_t size = 1;
    while (size < text->size && size < 4 && (text->bytes[size] & 0xC0) == 0x80)
        letter = letter << 8 | (unsigned char)text->bytes[size++];
    *text = gfp_span_from(*text, size);
    return letter;
}

/* Takes ?, [a-c], [!a-c] or a plain character, and tells whether it matches the letter. */
static bool take_match(gfp_span *pattern, uint32_t letter) {
    if (gfp_take(pattern, "?")) return true;
    gfp_span set = *pattern;
    if (!gfp_take(&set, "[")) return take_letter(pattern) == letter;
    bool is_negated = gfp_take(&set, "!"), is_member = false;
    size_t end = set.size ? 1 + gfp_place_of(gfp_span_from(set, 1), "]") : 0;
    if (end == set.size) return take_letter(pattern) == letter;
    *pattern = gfp_span_from(set, end + 1);
    for (set.size = end; set.size;) {
        uint32_t low = take_letter(&set);
        uint32_t high = set.size > 1 && gfp_take(&set, "-") ? take_letter(&set) : low;
        is_member |= letter >= low && letter <= high;
    }
    return is_member != is_negated;
}

/* After a mismatch, only the last star needs to take one more character. */
static bool matches_pattern(gfp_span name, gfp_span pattern) {
    gfp_span after_star = {NULL, 0}, unstarred = name;
    while (name.size) {
        if (gfp_take(&pattern, "*")) {
            after_star = pattern;
            unstarred = name;
        } else if (!pattern.size || !take_match(&pattern, take_letter(&name))) {
            if (!after_star.bytes) return false;
            take_letter(&unstarred);
            name = unstarred;
            pattern = after_star;
        }
    }
    while (gfp_take(&pattern, "*")) continue;
    return pattern.size == 0;
}

size_t gfp_mark_matches(const gfp_texts *names, gfp_span pattern, bool *is_matched) {
    size_t n = 0;
    for (size_t k = 0; k < names->size; k++) {
        if (!matches_pattern(gfp_text_at(names, k), pattern)) continue;
        is_matched[k] = true;
        n++;
    }
    return n;
}

void gfp_fail_pattern(gfp_task *task, const gfp_texts *names, gfp_span pattern, const char *noun) {
    gfp_listing all = {0};
    for (size_t k = 0; k < names->size; k++) gfp_listing_add(&all, gfp_text_at(names, k));
    gfp_fail(task, GFP_BAD_INPUT,
             "There is no %s that '%.*s' in {ignore} matches: the data has %s.", noun,
             GFP_QUOTE(pattern), names->size ? gfp_listing_end(&all) : "none at all");
}

void gfp_listing_add(gfp_listing *listing, gfp_span name) {
    if (listing->n_shown == MAX_LISTED ||
        listing->length + MAX_QUOTED + 48 > sizeof listing->text) {
        listing->n_more++;
        return;
    }
    listing->length +=
        (size_t)snprintf(listing->text + listing->length, sizeof listing->text - listing->length,
                         "%s'%.*s'", listing->n_shown++ ? ", " : "", GFP_QUOTE(name));
}

const char *gfp_listing_end(gfp_listing *listing) {
    if (listing->n_more)
        snprintf(listing->text + listing->length, sizeof listing->text - listing->length,
                 " and %zu more", listing->n_more);
    return listing->text;
}

size_t gfp_place_of(gfp_span text, const char *part) {
    size_t at = 0;
    while (at < text.size &&
           (text.bytes[at] != *part || !gfp_starts_with(gfp_span_from(text, at), part)))
        at++;
    return at;
}

size_t gfp_place_of_any(gfp_span text, const char *characters) {
    size_t at = 0;
    while (at < text.size && !(text.bytes[at] && strchr(characters, text.bytes[at]))) at++;
    return at;
}

char *gfp_put_utf8(char *out, uint32_t code) {
    int n_more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *out++ = (char)(n_more ? 0xFF80u >> n_more | code >> 6 * n_more : code);
    while (n_more--) *out++ = (char)(0x80 | (code >> 6 * n_more & 0x3F));
    return out;
}

static bool take_hex(const char **at, uint32_t *code) {
    char digits[5] = {0};
    if (strspn(*at, "0123456789abcdefABCDEF") < 4) return false;
    *code = (uint32_t)strtoul(memcpy(digits, *at, 4), NULL, 16);
    *at += 4;
    return true;
}

bool gfp_take_escape(const char **at, uint32_t *code) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    char letter = *(*at)++;
    const char *simple = letter ? strchr(letters, letter) : NULL;
    if (simple) return *code = (uint32_t)meanings[simple - letters], true;
    uint32_t low;
    if (letter != 'u' || !take_hex(at, code)) return false;
    if ((*code & ~0x7FFu) != 0xD800) return *code != 0;
    if (*code >= 0xDC00 || (*at)[0] != '\\' || (*at)[1] != 'u' || (*at += 2, !take_hex(at, &low)) ||
        (low & ~0x3FFu) != 0xDC00)
        return false;
    *code = 0x10000 + ((*code & 0x3FF) << 10 | (low & 0x3FF));
    return true;
}

gfp_span gfp_take_word(gfp_span *text) {
    while (gfp_take(text, " ") || gfp_take(text, "\t")) continue;
    gfp_span word = gfp_span_to(*text, gfp_place_of_any(*text, " \t"));
    *text = gfp_span_from(*text, word.size);
    return word;
}
