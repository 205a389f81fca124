#include "read/json_rows.h"

gfp_span gfp_json_column_name(gfp_span key) {
    key = gfp_trim(key);
    return key.size ? key : gfp_span_of("Unnamed");
}

static inline void add_cell(gfp_task *task, gfp_stretch *in, gfp_key_values *own, gfp_span value) {
    GFP_APPEND(task, in, own->places, gfp_place_in(in->start, value));
    GFP_APPEND(task, in, own->rows, (uint32_t)in->n_rows);
}

/* NULL on failure. */
static gfp_key_values *take_field(gfp_task *task, gfp_stretch *in, gfp_span name, int depth) {
    uint32_t key = gfp_intern(task, in->keys, name);
    if (key == GFP_MAX_COLUMNS) {
        gfp_json_refuse(&in->json, "the keys are more than the limit of 1,000,000");
        return NULL;
    }
    if (key == in->fields.size)
        GFP_APPEND(task, in, in->fields, (gfp_key_values){.column = GFP_NONE});
    gfp_span value;
    if (!gfp_json_take_value(&in->json, depth, &value)) return NULL;
    add_cell(task, in, in->fields.at + key, value);
    in->next_key = key + 1;
    return in->fields.at + key;
}

static void learn_lead(gfp_key_values *own, gfp_span lead, size_t n_outer) {
    if (lead.size > sizeof own->lead) return;
    own->lead_size = lead.size;
    own->n_outer = n_outer;
    memcpy(own->lead, lead.bytes, sizeof own->lead);
    memset(own->lead_mask, 0, sizeof own->lead_mask);
    memset(own->lead_mask, 0xFF, lead.size);
}

static inline bool is_lead_of(const gfp_stretch *in, size_t key, const char *at, size_t n_outer) {
    const gfp_key_values *own = in->fields.at + key;
    uint64_t difference = !own->lead_size || own->n_outer != n_outer;
    for (size_t k = 0; k < GFP_LEAD_WORDS; k++)
        difference |= (gfp_load_bytes(at + 8 * k, 8) ^ own->lead[k]) & own->lead_mask[k];
    if (difference || !n_outer) return !difference;
    gfp_texts keys = gfp_dictionary_texts(in->keys);
    return memcmp(gfp_text_at(&keys, key).bytes, in->name, n_outer) == 0;
}

/* The end of a value that is no object, or NULL. */
static inline const char *end_of_value(const char *start, int depth) {
    if (gfp_is_digit(*start)) return gfp_json_end_of_number(start);
    const char *stop = *start == '"' ? gfp_json_next_stop(start + 1) : start;
    if (*stop == '"') return stop + 1;
    gfp_json_cursor json = {start, NULL};
    gfp_span value;
    bool is_taken = *start != '{' && gfp_json_take_value(&json, depth, &value);
    return is_taken && value.bytes == start ? json.at : NULL;
}

/* At a brace or a comma: takes the members that start as they did last time, and returns whether
 * there is one. It only saves time. */
static bool take_expected_members(gfp_task *task, gfp_stretch *in, size_t n_outer, int depth) {
    const char *first = in->json.at, *at = first;
    size_t key = in->next_key;
    for (; key < in->fields.size && (at == first || *at == ',') && is_lead_of(in, key, at, n_outer);
         key++) {
        const char *start = at + in->fields.at[key].lead_size, *end = end_of_value(start, depth);
        if (!end) break;
        add_cell(task, in, in->fields.at + key, (gfp_span){start, (size_t)(end - start)});
        at = end;
    }
    in->json.at = at;
    in->next_key = (uint32_t)key;
    return at > first;
}

/* The first `n_outer` bytes of the stretch's name are the keys above, each with its dot. */
static bool take_object(gfp_task *task, gfp_stretch *in, size_t n_outer, int depth) {
    gfp_json_cursor *json = &in->json, inside = *json;
    if (!gfp_json_open(&inside, depth) || gfp_json_take(&inside, '}')) {
        *json = inside;
        return !inside.fault;
    }
    do {
        if (take_expected_members(task, in, n_outer, depth + 1)) continue;
        const char *lead = json->at++;
        gfp_span key;
        if (!gfp_json_take_key(json, &key)) return false;
        if (n_outer + key.size - 2 > GFP_LONGEST_KEY)
            return gfp_json_refuse(json, "a name is longer than the limit of 1,024 bytes");
        gfp_span name = gfp_json_text(key, in->name + n_outer);
        bool is_object = gfp_json_peek(json) == '{';
        if (n_outer || is_object) {
            memmove(in->name + n_outer, name.bytes, name.size);
            name = (gfp_span){in->name, n_outer + name.size};
            in->name[name.size] = '.';
        }
        if (is_object) {
            if (!take_object(task, in, name.size + 1, depth + 1)) return false;
            continue;
        }
        size_t lead_size = (size_t)(json->at - lead);
        gfp_key_values *own = take_field(task, in, name, depth + 1);
        if (!own) return false;
        learn_lead(own, (gfp_span){lead, lead_size}, n_outer);
    } while (gfp_json_peek(json) == ',');
    return gfp_json_close(json, '}');
}

static bool take_line(gfp_task *task, gfp_stretch *in, bool takes_objects) {
    gfp_json_cursor *json = &in->json;
    char first = gfp_json_peek(json);
    if (gfp_is_line_end(first)) return true;
    if (first != '[' && (first != '{' || !takes_objects))
        return gfp_json_refuse(json, takes_objects ? "an object is needed, as on the first line"
                                                   : "an array is needed, as on the first line");
    if (first == '[' ? !take_field(task, in, gfp_span_of("items"), 0)
                     : !take_object(task, in, 0, 0))
        return false;
    in->n_rows++;
    return gfp_is_line_end(gfp_json_peek(json)) || gfp_json_refuse(json, "the line must end");
}

void gfp_parse_stretch(gfp_task *task, gfp_stretch *in, bool takes_objects) {
    in->n_rows = in->n_lines = 0;
    in->json = (gfp_json_cursor){in->start, NULL};
    for (size_t key = 0; key < in->fields.size; key++) {
        gfp_key_values *own = in->fields.at + key;
        own->places.size = own->rows.size = own->new_cells.size = 0;
    }
    for (; in->json.at < in->limit; in->n_lines++) {
        in->line = in->json.at;
        in->next_key = 0;
        if (!take_line(task, in, takes_objects)) return;
        in->json.at = gfp_skip_newline(in->json.at);
    }
    for (size_t key = 0; key < in->fields.size; key++) {
        gfp_key_values *own = in->fields.at + key;
        if (!own->places.size) continue;
        GFP_RESERVE(task, in, own->codes, own->places.size);
        gfp_code_known_texts(task, own->coder,
                             (gfp_placed_cells){in->start, own->places.at, 1, own->places.size},
                             own->codes.at, in, &own->new_cells);
    }
    gfp_poll(task, 2 * (size_t)(in->limit - in->start));
}
