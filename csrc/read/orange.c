#include "read/orange.h"

#include "util/text.h"

#define TYPES "discrete|continuous|string|text|time|basket"
#define SHORT_TYPES "d|c|s|t"

static gfp_span cell_at(const gfp_sample *sample, size_t record, size_t column) {
    return column < gfp_sample_width(sample, record)
               ? gfp_text_at(&sample->texts, gfp_list_at(&sample->records, record)[column])
               : gfp_span_of("");
}

static gfp_span role_in(gfp_span flags) {
    return gfp_span_to(flags, gfp_place_of(flags, " "));
}

static bool lists_values(gfp_span type) {
    return gfp_place_of(type, " ") < type.size;
}

bool gfp_is_orange(const gfp_sample *sample) {
    if (sample->records.size < 3) return false;
    size_t n_spelt_out = 0, n_short = 0, n_roles = 0, width = gfp_sample_width(sample, 0);
    for (size_t column = 0; column < width; column++) {
        gfp_span type = cell_at(sample, 1, column), role = role_in(cell_at(sample, 2, column));
        bool is_long = gfp_is_one_of(type, TYPES), is_short = gfp_is_one_of(type, SHORT_TYPES);
        bool is_role = gfp_is_one_of(role, "class|meta|ignore|weight");
        if (type.size && !is_long && !is_short && !lists_values(type)) return false;
        if (role.size && !is_role && !gfp_is_one_of(role, "c|m|i|w") &&
            gfp_place_of(role, "=") == role.size)
            return false;
        n_spelt_out += is_long, n_short += is_short, n_roles += is_role;
    }
    /* Single letters may be values, but then later rows have them too. */
    bool recurs = false;
    for (size_t record = 3; record < sample->records.size; record++)
        for (size_t column = 0; column < width; column++)
            recurs |= cell_at(sample, 1, column).size &&
                      gfp_span_equal(cell_at(sample, 1, column), cell_at(sample, record, column));
    bool has_blank_role = gfp_sample_filled(sample, 2) < width;
    if (n_spelt_out == width || (has_blank_role && n_roles && width > 1))
        return !recurs || has_blank_role;
    return n_spelt_out + n_short > 0 && sample->separator == '\t' && has_blank_role && !recurs;
}

static void add_missing_marks(gfp_task *task, gfp_reader *reader) {
    if (reader->options.missing || reader->is_converted) return;
    gfp_intern(task, reader->missing, gfp_span_of("~"));
    gfp_intern(task, reader->missing, gfp_span_of("."));
}

/* A role, a type or both before a #; or nothing. */
static gfp_span prefix_of(gfp_span name) {
    size_t size = gfp_place_of(name, "#");
    bool fits = size <= 2 && size + 1 < name.size && name.bytes[size + 1] != ' ' &&
                strspn(name.bytes, "cmiCDST") >= size;
    return gfp_span_to(name, fits ? size : 0);
}

void gfp_read_orange_prefixes(gfp_task *task, gfp_reader *reader) {
    gfp_texts names = gfp_texts_of(reader->header);
    size_t n_prefixes = 0;
    bool has_role = false;
    for (size_t k = 0; k < names.size; k++) {
        gfp_span prefix = prefix_of(gfp_text_at(&names, k));
        n_prefixes += prefix.size > 0;
        has_role |= gfp_place_of_any(prefix, "cmi") < prefix.size;
    }
    /* One C# may be the language. */
    if (n_prefixes < 2 && !has_role) return;
    gfp_text_builder *plain = gfp_text_builder_new(task, reader);
    for (size_t k = 0; k < names.size; k++) {
        gfp_span name = gfp_text_at(&names, k), prefix = prefix_of(name);
        bool is_category = gfp_place_of(prefix, "D") < prefix.size;
        gfp_text_add(task, plain, gfp_span_from(name, prefix.size ? prefix.size + 1 : 0));
        GFP_APPEND(task, reader, reader->declared,
                   (gfp_declaration){.type = is_category ? GFP_TYPE_CATEGORY : GFP_ANY_TYPE,
                                     .is_ignored = gfp_place_of_any(prefix, "mi") < prefix.size});
    }
    reader->header = plain;
    reader->format = GFP_ORANGE;
    add_missing_marks(task, reader);
}

void gfp_read_orange_header(gfp_task *task, gfp_reader *reader) {
    add_missing_marks(task, reader);
    gfp_splitter *record = reader->splitter;
    gfp_next_record(task, record, reader->decoder);
    for (size_t k = 0; k < reader->shape.width; k++) {
        gfp_span type = k < record->cells.size ? record->cells.at[k] : gfp_span_of("");
        bool is_category = gfp_is_one_of(type, "d|discrete") || lists_values(type);
        GFP_APPEND(task, reader, reader->declared,
                   (gfp_declaration){.type = is_category ? GFP_TYPE_CATEGORY : GFP_ANY_TYPE});
    }
    gfp_next_record(task, record, reader->decoder);
    for (uint32_t k = 0; k < GFP_MIN(reader->shape.width, record->cells.size); k++) {
        gfp_span role = role_in(record->cells.at[k]);
        reader->declared.at[k].is_ignored = gfp_is_one_of(role, "i|ignore|m|meta|w|weight");
        if (gfp_is_one_of(role, "w|weight")) reader->weight_column = k;
    }
}
