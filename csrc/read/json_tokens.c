#include "read/json_tokens.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"

static inline bool take_string(gfp_json_cursor *json) {
    for (const char *at = json->at + 1;;) {
        json->at = at = gfp_json_next_stop(at);
        if (*at == '"') break;
        if (*at != '\\')
            return gfp_json_refuse(json, strchr("\r\n", *at)
                                             ? "a string is not closed"
                                             : "a control character needs an escape");
        if (at[1] == 'u' ? strspn(at + 2, HEX_DIGITS) < 4 : !at[1] || !strchr("\"\\/bfnrt", at[1]))
            return gfp_json_refuse(json, "a backslash starts no escape");
        at += 2;
    }
    json->at++;
    return true;
}

static inline bool take_number(gfp_json_cursor *json) {
    const char *end = gfp_json_end_of_number(json->at);
    if (end) json->at = end;
    return end;
}

static inline bool take_word(gfp_json_cursor *json, const char *word) {
    if (memcmp(json->at, word, strlen(word)) != 0) return false;
    json->at += strlen(word);
    return true;
}

static bool take_members(gfp_json_cursor *json, int depth) {
    char bracket = *json->at == '[' ? ']' : '}';
    if (!gfp_json_open(json, depth)) return false;
    if (gfp_json_take(json, bracket)) return true;
    do {
        gfp_span unused;
        if (bracket == '}' && !gfp_json_take_key(json, &unused)) return false;
        if (!gfp_json_take_value(json, depth + 1, &unused)) return false;
    } while (gfp_json_take(json, ','));
    return gfp_json_close(json, bracket);
}

bool gfp_json_open(gfp_json_cursor *json, int depth) {
    if (depth >= GFP_MAX_JSON_DEPTH)
        return gfp_json_refuse(json, "values are nested beyond the limit of 128 levels");
    json->at++;
    return true;
}

bool gfp_json_close(gfp_json_cursor *json, char bracket) {
    return gfp_json_take(json, bracket) ||
           gfp_json_refuse(json,
                           bracket == ']' ? "a comma or ] is needed" : "a comma or } is needed");
}

bool gfp_json_take_key(gfp_json_cursor *json, gfp_span *key) {
    if (gfp_json_peek(json) != '"')
        return gfp_json_refuse(json, "a key in double quotes is needed");
    key->bytes = json->at;
    if (!take_string(json)) return false;
    key->size = (size_t)(json->at - key->bytes);
    return gfp_json_take(json, ':') || gfp_json_refuse(json, "a colon is needed");
}

bool gfp_json_take_value(gfp_json_cursor *json, int depth, gfp_span *value) {
    char first = gfp_json_peek(json);
    value->bytes = json->at;
    bool is_taken;
    if (first == '"')
        is_taken = take_string(json);
    else if (first == '[' || first == '{')
        is_taken = take_members(json, depth);
    else
        is_taken = take_number(json) || take_word(json, "false") || take_word(json, "true") ||
                   take_word(json, "null") || take_word(json, "NaN") ||
                   take_word(json, "Infinity") || take_word(json, "-Infinity") ||
                   gfp_json_refuse(json, "a value is needed");
    value->size = (size_t)(json->at - value->bytes);
    return is_taken;
}

gfp_span gfp_json_text(gfp_span string, char *room) {
    gfp_span inside = {string.bytes + 1, string.size - 2};
    if (!memchr(inside.bytes, '\\', inside.size)) return inside;
    char *out = room;
    for (const char *at = inside.bytes; at < inside.bytes + inside.size;) {
        const char *after = at + 1;
        uint32_t code;
        if (*at != '\\') {
            *out++ = *at++;
        } else if (gfp_take_escape(&after, &code)) {
            out = gfp_put_utf8(out, code);
            at = after;
        } else {
            gfp_span kept =
                memcmp(at, "\\u0000", 6) == 0 ? gfp_span_of("\\x00") : (gfp_span){at, 6};
            out = (char *)memcpy(out, kept.bytes, kept.size) + kept.size;
            at += 6;
        }
    }
    return (gfp_span){room, (size_t)(out - room)};
}
