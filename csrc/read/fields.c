#include "read/fields.h"

#include <math.h>

#include "read/decoder.h"
#include "util/dictionary.h"
#include "util/number.h"
#include "util/text.h"

enum { RECORD = 1, FIELD = 2, BLANK = 4, COMMENT = 8 };

typedef struct {
    unsigned char class[256];
    bool weighted;
    gfp_decoder *decoder;
    gfp_dictionary *names;
    gfp_list_builder *records;
    GFP_VECTOR(int64_t) weights;
} scanner;

static unsigned class_at(const scanner *scan, const char *at) {
    return scan->class[(unsigned char)*at];
}

static void add_weight(gfp_task *task, gfp_result *result, scanner *scan, gfp_span field,
                       size_t record) {
    double weight = field.size ? gfp_parse_number(field, '.') : 1;
    if (!(weight >= 0 && weight <= 9007199254740992.0 && weight == floor(weight)))
        gfp_fail(
            task, GFP_BAD_INPUT,
            "Record %zu of %.200s ends in '%.*s', but its weight must be a whole number from 0 up.",
            record, scan->decoder->name, GFP_QUOTE(field));
    GFP_APPEND(task, result, scan->weights, (int64_t)weight);
}

/* Each field is added once the next is seen, since the last may be the weight. */
static void take_record(gfp_task *task, gfp_result *result, scanner *scan, const char *at,
                        const char *end, size_t record) {
    gfp_span held = {"", 0};
    while (at < end) {
        while (at < end && class_at(scan, at) & (BLANK | FIELD)) at++;
        gfp_span field = {at, 0};
        while (!(class_at(scan, at) & (FIELD | RECORD))) at++;
        for (field.size = (size_t)(at - field.bytes);
             field.size && class_at(scan, field.bytes + field.size - 1) & BLANK;)
            field.size--;
        if (field.size == 0) continue;
        if (held.size) gfp_list_push(task, scan->records, gfp_intern(task, scan->names, held));
        held = field;
    }
    if (scan->weighted)
        add_weight(task, result, scan, held, record);
    else if (held.size)
        gfp_list_push(task, scan->records, gfp_intern(task, scan->names, held));
    gfp_list_end(task, scan->records);
}

gfp_result *gfp_parse_records(gfp_task *task, const gfp_source *source, const gfp_syntax *syntax) {
    gfp_result *result = GFP_NEW(task, task, gfp_result, 1);
    scanner scan = {.class = {RECORD},
                    .weighted = syntax->weighted,
                    .decoder = gfp_decoder_new(task, task, source, NULL),
                    .names = gfp_dictionary_new(task, result),
                    .records = gfp_list_builder_new(task, result)};
    const char *sets[] = {syntax->records, syntax->fields, syntax->blanks, syntax->comments};
    for (unsigned k = 0; k < GFP_COUNT_OF(sets); k++)
        for (const char *at = sets[k]; at && *at; at++)
            scan.class[(unsigned char)*at] |= (unsigned char)(1u << k);
    gfp_decoder *text = scan.decoder;
    gfp_phase(task, "reading", source->size);
    for (size_t record = 1; text->at < text->end || !text->ended;) {
        const char *end = text->at;
        end += strcspn(end, syntax->records ? syntax->records : "");
        if (end == text->end && !text->ended) {
            gfp_decoder_widen(task, text, record);
            continue;
        }
        if (!(class_at(&scan, text->at) & COMMENT))
            take_record(task, result, &scan, text->at, end, record);
        text->at = end + (end < text->end);
        record++;
    }
    result->sets = gfp_lists_of(scan.records);
    result->names = gfp_dictionary_texts(scan.names);
    result->count = scan.weights.at;
    return result;
}
