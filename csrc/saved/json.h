/* A JSON document as a tree. */
#ifndef GFP_JSON_H
#define GFP_JSON_H

#include "util/lists.h"

typedef enum { GFP_JSON_WORD, GFP_JSON_STRING, GFP_JSON_ARRAY, GFP_JSON_OBJECT } gfp_json_kind;

/* A word is a number, true, false or null, as it was written. */
typedef struct gfp_json {
    gfp_json_kind kind;
    gfp_span key, text;
    size_t size;
    const struct gfp_json *first, *next;
} gfp_json;

/* The tree is in the arena. NULL if the text is not JSON. */
const gfp_json *gfp_json_parse(gfp_task *task, gfp_span text);
/* NULL if there is no such field, or if it is null. */
const gfp_json *gfp_json_field(const gfp_json *object, const char *key);

#endif
