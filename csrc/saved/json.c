#include "saved/json.h"

#include "read/decoder.h"
#include "read/json_tokens.h"
#include "util/text.h"

static gfp_span text_of(gfp_task *task, gfp_span string) {
    return gfp_json_text(string, GFP_PUSH(task, char, string.size));
}

static bool take_value(gfp_task *task, gfp_json_cursor *in, gfp_json *value, int depth) {
    gfp_poll(task, 100);
    char first = gfp_json_peek(in), closer = first == '[' ? ']' : '}';
    if (first != '[' && first != '{') {
        if (!gfp_json_take_value(in, depth, &value->text)) return false;
        value->kind = first == '"' ? GFP_JSON_STRING : GFP_JSON_WORD;
        if (first == '"') value->text = text_of(task, value->text);
        return true;
    }
    value->kind = first == '[' ? GFP_JSON_ARRAY : GFP_JSON_OBJECT;
    if (!gfp_json_open(in, depth)) return false;
    if (gfp_json_take(in, closer)) return true;
    const gfp_json **link = &value->first;
    do {
        gfp_json *child = GFP_ZEROS(task, gfp_json, 1);
        if (first == '{' && !gfp_json_take_key(in, &child->key)) return false;
        if (first == '{') child->key = text_of(task, child->key);
        if (!take_value(task, in, child, depth + 1)) return false;
        *link = child;
        link = &child->next;
        value->size++;
    } while (gfp_json_take(in, ','));
    return gfp_json_close(in, closer);
}

const gfp_json *gfp_json_parse(gfp_task *task, gfp_span text) {
    /* The tokenizer takes one line. */
    char *line = GFP_ZEROS(task, char, text.size + GFP_PADDING);
    for (size_t at = 0; at < text.size; at++)
        line[at] = text.bytes[at] == '\n' || text.bytes[at] == '\r' ? ' ' : text.bytes[at];
    gfp_json_cursor in = {line, NULL};
    gfp_json *root = GFP_ZEROS(task, gfp_json, 1);
    return take_value(task, &in, root, 0) && !gfp_json_peek(&in) ? root : NULL;
}

const gfp_json *gfp_json_field(const gfp_json *object, const char *key) {
    for (const gfp_json *field = object && object->kind == GFP_JSON_OBJECT ? object->first : NULL;
         field; field = field->next)
        if (gfp_span_equal(field->key, gfp_span_of(key)))
            return field->kind == GFP_JSON_WORD && gfp_is_one_of(field->text, "null") ? NULL
                                                                                      : field;
    return NULL;
}
