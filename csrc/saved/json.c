#include "saved/json.h"

#include "util/text.h"

#define MAX_DEPTH 64

/* Strings are unescaped where they stand, in a copy of the text. */
typedef struct {
    gfp_task *task;
    void *owner;
    char *at;
} json_parser;

static bool take_sign(json_parser *in, char sign) {
    in->at += strspn(in->at, " \t\r\n");
    return *in->at == sign && in->at++;
}

static bool take_string(json_parser *in, gfp_span *text) {
    if (!take_sign(in, '"')) return false;
    char *start = in->at, *out = start;
    const char *at = start;
    for (uint32_t code; *at != '"';) {
        if (!*at) return false;
        if (*at != '\\')
            *out++ = *at++;
        else if (at++, gfp_take_escape(&at, &code))
            out = gfp_put_utf8(out, code ? code : 0xFFFD);
        else
            return false;
    }
    in->at += at + 1 - start, *out = '\0';
    *text = (gfp_span){start, (size_t)(out - start)};
    return true;
}

static bool take_value(json_parser *in, gfp_json *value, int depth) {
    gfp_poll(in->task, 100);
    value->kind = take_sign(in, '[')   ? GFP_JSON_ARRAY
                  : take_sign(in, '{') ? GFP_JSON_OBJECT
                  : *in->at == '"'     ? GFP_JSON_STRING
                                       : GFP_JSON_WORD;
    if (value->kind == GFP_JSON_STRING) return take_string(in, &value->text);
    value->text =
        (gfp_span){in->at, value->kind == GFP_JSON_WORD ? strcspn(in->at, ",]} \t\r\n") : 0};
    if (value->kind == GFP_JSON_WORD) return in->at += value->text.size, value->text.size;
    char closer = value->kind == GFP_JSON_ARRAY ? ']' : '}';
    for (const gfp_json **link = &value->first; !take_sign(in, closer); value->size++) {
        gfp_json *child = GFP_NEW(in->task, in->owner, gfp_json, 1);
        if (depth == MAX_DEPTH || (value->size && !take_sign(in, ',')) ||
            (closer == '}' && !(take_string(in, &child->key) && take_sign(in, ':'))) ||
            !take_value(in, child, depth + 1))
            return false;
        *link = child, link = &child->next;
    }
    return true;
}

const gfp_json *gfp_json_parse(gfp_task *task, gfp_span text) {
    gfp_json *root = GFP_NEW(task, task, gfp_json, 1);
    json_parser in = {task, root, gfp_string_copy(task, root, text)};
    return take_value(&in, root, 0) && take_sign(&in, '\0') ? root : NULL;
}

const gfp_json *gfp_json_field(const gfp_json *object, const char *key) {
    for (const gfp_json *field = object && object->kind == GFP_JSON_OBJECT ? object->first : NULL;
         field; field = field->next)
        if (gfp_span_equal(field->key, gfp_span_of(key)))
            return field->kind == GFP_JSON_WORD && gfp_is_one_of(field->text, "null") ? NULL
                                                                                      : field;
    return NULL;
}
