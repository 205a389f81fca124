#include <math.h>
#include <stdio.h>

#include "saved/json.h"
#include "saved/saved.h"
#include "saved/zip.h"
#include "util/dictionary.h"
#include "util/number.h"
#include "util/text.h"

#define READ_BYTES 65536

typedef struct {
    gfp_task *task;
    const char *name;
    gfp_zip zip;
    const gfp_json *document;
    gfp_result *result; /* owns all that is loaded */
} loader;

static void expect(const loader *in, bool condition, const char *what) {
    if (condition) return;
    if (!*in->name) gfp_fail(in->task, GFP_BAD_INPUT, "bad %s", what);
    gfp_fail(in->task, GFP_BAD_INPUT,
             "%.200s is damaged, cut short, or not a saved result (bad %s): save it again, with a "
             "name that ends in .gfp.",
             in->name, what);
}

/* ---- Fields --------------------------------------------------------------------------------- */

static const gfp_json *required(const loader *in, const gfp_json *object, const char *key,
                                gfp_json_kind kind) {
    const gfp_json *field = gfp_json_field(object, key);
    expect(in, field && field->kind == kind, key);
    return field;
}

static int64_t whole_at(const loader *in, const gfp_json *object, const char *key, int64_t most) {
    gfp_span digits = required(in, object, key, GFP_JSON_WORD)->text;
    int64_t number = 0;
    for (size_t at = 0; at < digits.size; at++) {
        expect(in,
               gfp_is_digit(digits.bytes[at]) && number <= (most - (digits.bytes[at] - '0')) / 10,
               key);
        number = 10 * number + (digits.bytes[at] - '0');
    }
    return number;
}

static double number_of(const loader *in, const gfp_json *word) {
    double number = word && word->kind == GFP_JSON_WORD ? gfp_parse_number(word->text, '.') : NAN;
    expect(in, isfinite(number), "number");
    return number;
}

static int choice_at(const loader *in, const gfp_json *object, const char *key,
                     const char *const *names) {
    gfp_span text = required(in, object, key, GFP_JSON_STRING)->text;
    int index = 0;
    while (names[index] && !gfp_span_equal(text, gfp_span_of(names[index]))) index++;
    expect(in, names[index], key);
    return index;
}

/* Whole numbers and flags are taken as their text. */
static gfp_texts texts_at(const loader *in, const gfp_json *object, const char *key) {
    gfp_text_builder *texts = gfp_text_builder_new(in->task, in->result);
    for (const gfp_json *value = required(in, object, key, GFP_JSON_ARRAY)->first; value;
         value = value->next) {
        if (value->kind >= GFP_JSON_ARRAY)
            gfp_fail(in->task, GFP_BAD_INPUT,
                     "%.200s has items or classes that are Python objects, not text: open it with "
                     "gfp.load in Python.",
                     in->name);
        bool is_flag = value->kind == GFP_JSON_WORD && gfp_is_one_of(value->text, "true|false");
        gfp_text_add(in->task, texts,
                     is_flag ? gfp_span_of(value->text.size == 4 ? "True" : "False") : value->text);
    }
    return gfp_texts_of(texts);
}

/* NULL unless it is text. */
static const char *text_at(const loader *in, const gfp_json *object, const char *key) {
    const gfp_json *field = gfp_json_field(object, key);
    if (!field || field->kind != GFP_JSON_STRING) return NULL;
    return gfp_string_copy(in->task, in->result, field->text);
}

static char character_at(const loader *in, const gfp_json *object, const char *key) {
    const char *text = text_at(in, object, key);
    return text ? *text : '\0';
}

static void load_reading(const loader *in) {
    const gfp_json *saved = gfp_json_field(in->document, "reading");
    if (!saved) return;
    gfp_read_options reading = {.skip = (size_t)whole_at(in, saved, "skip", INT32_MAX),
                                .separator = character_at(in, saved, "sep"),
                                .decimal = character_at(in, saved, "decimal"),
                                .encoding = text_at(in, saved, "encoding"),
                                .item = text_at(in, saved, "item")};
    const gfp_json *header = gfp_json_field(saved, "header");
    if (header) reading.header = gfp_is_one_of(header->text, "true") ? GFP_HEADER : GFP_NO_HEADER;
    if (reading.item) reading.transaction = texts_at(in, saved, "transaction");
    in->result->reading = gfp_copy(in->task, in->result, &reading, 1, sizeof reading);
}

/* ---- The coding ----------------------------------------------------------------------------- */

static gfp_column_plan plan_of(const loader *in, const gfp_json *saved) {
    gfp_column_plan plan = {.name =
                                gfp_string_copy(in->task, in->result,
                                                required(in, saved, "name", GFP_JSON_STRING)->text),
                            .role = choice_at(in, saved, "role", gfp_role_names),
                            .bins = (int)whole_at(in, saved, "bins", INT32_MAX),
                            .is_version_1 = true};
    if (gfp_json_field(saved, "edges")) {
        const gfp_json *edge = required(in, saved, "edges", GFP_JSON_ARRAY);
        double *edges = GFP_NEW(in->task, in->result, double, edge->size);
        for (plan.edges = edges, edge = edge->first; edge; edge = edge->next)
            edges[plan.n_edges++] = number_of(in, edge);
    }
    if (!gfp_json_field(saved, "type")) return plan;
    plan.type = choice_at(in, saved, "type", gfp_type_names);
    plan.reading = choice_at(in, saved, "reading", gfp_reading_names);
    plan.separator =
        "\0,;|"[choice_at(in, saved, "separator", (const char *const[]){"", ",", ";", "|", NULL})];
    plan.is_version_1 =
        gfp_is_one_of(required(in, saved, "is_version_1", GFP_JSON_WORD)->text, "true");
    if (gfp_json_field(saved, "written"))
        plan.written = (uint32_t)whole_at(in, saved, "written", UINT32_MAX);
    if (gfp_json_field(saved, "values")) plan.values = texts_at(in, saved, "values");
    if (gfp_json_field(saved, "missing")) plan.missing = texts_at(in, saved, "missing");
    return plan;
}

/* Version 1 had no types, and a column's values were only in the items that start with its name. */
static void migrate(const loader *in, gfp_column_plan *plans, size_t n_plans,
                    const gfp_dictionary *columns) {
    static const gfp_type types[] = {[GFP_TEXT] = GFP_TYPE_CATEGORY,
                                     [GFP_NUMBER] = GFP_TYPE_NUMBER,
                                     [GFP_BINNED] = GFP_TYPE_NUMBER,
                                     [GFP_FLAG] = GFP_TYPE_FLAG};
    gfp_text_builder **values = GFP_PUSH(in->task, gfp_text_builder *, n_plans);
    for (size_t k = 0; k < n_plans; k++) values[k] = gfp_text_builder_new(in->task, in->result);
    for (size_t k = 0; k < in->result->names.size; k++) {
        gfp_span item = gfp_text_at(&in->result->names, k);
        uint32_t column = GFP_NONE;
        for (size_t end = item.size; column == GFP_NONE && end-- > 0;)
            if (item.bytes[end] == '=' &&
                (column = gfp_lookup(columns, gfp_span_to(item, end))) != GFP_NONE)
                gfp_text_add(in->task, values[column], gfp_span_from(item, end + 1));
        gfp_poll(in->task, 10 * item.size);
    }
    for (size_t k = 0; k < n_plans; k++)
        if ((plans[k].type = types[plans[k].role])) plans[k].values = gfp_texts_of(values[k]);
}

static void load_coding(const loader *in, int64_t version) {
    const gfp_json *saved = gfp_json_field(in->document, "schema");
    if (!saved) return;
    const gfp_json *column = required(in, saved, "columns", GFP_JSON_ARRAY);
    gfp_column_plan *plans = GFP_NEW(in->task, in->result, gfp_column_plan, column->size);
    gfp_dictionary *names = gfp_dictionary_new(in->task, in->task);
    size_t n = 0;
    for (column = column->first; column; column = column->next, n++) {
        plans[n] = plan_of(in, column);
        expect(in, gfp_intern(in->task, names, gfp_span_of(plans[n].name)) == n, "columns");
    }
    if (version == 1) migrate(in, plans, n, names);
    in->result->schema =
        (gfp_schema){choice_at(in, saved, "layout", gfp_layout_names), 0, n, plans};
    if (!gfp_json_field(saved, "missing")) return;
    gfp_texts missing = texts_at(in, saved, "missing");
    in->result->missing = gfp_copy(in->task, in->result, &missing, 1, sizeof missing);
}

/* ---- Arrays --------------------------------------------------------------------------------- */

static const gfp_span *member_named(const loader *in, const char *name) {
    for (size_t k = 0; k < in->zip.size; k++)
        if (gfp_span_equal(in->zip.at[k].name, gfp_span_of(name))) return &in->zip.at[k].bytes;
    return NULL;
}

/* NULL if there is none. */
static void *array_named(const loader *in, const char *name, size_t size, size_t width) {
    const gfp_span *member = member_named(in, name);
    if (!member) return NULL;
    expect(in, member->size % width == 0 && member->size / width == size, name);
    return gfp_copy(in->task, in->result, member->bytes, size, width);
}

static const int64_t *counts_named(const loader *in, const char *prefix, const char *name,
                                   size_t size, int64_t most) {
    char path[64];
    snprintf(path, sizeof path, "%s%s.i64", prefix, name);
    const int64_t *counts = array_named(in, path, size, sizeof *counts);
    for (size_t k = 0; counts && k < size; k++)
        expect(in, counts[k] >= 0 && counts[k] <= most, name);
    return counts;
}

static const uint32_t *codes_named(const loader *in, const char *name, size_t size,
                                   size_t n_values) {
    const uint32_t *codes = array_named(in, name, size, sizeof *codes);
    expect(in, codes, name);
    for (size_t k = 0; k < size; k++) expect(in, codes[k] < n_values, name);
    return codes;
}

static gfp_lists load_sets(const loader *in) {
    const gfp_span *member = member_named(in, "sets.offsets.i64");
    expect(in, member && member->size >= sizeof(int64_t), "sets");
    size_t n = member->size / sizeof(int64_t) - 1;
    const int64_t *offsets = counts_named(in, "", "sets.offsets", n + 1, (int64_t)(SIZE_MAX / 4));
    for (size_t k = 0; k <= n; k++)
        expect(in, k ? offsets[k] >= offsets[k - 1] : offsets[0] == 0, "sets");
    return (gfp_lists){
        n, (const uint64_t *)offsets,
        codes_named(in, "sets.items.u32", (size_t)offsets[n], in->result->names.size)};
}

static void load_rule_counts(const loader *in, const char *prefix, gfp_result *rules) {
    size_t n = rules->sets.size;
    rules->count = counts_named(in, prefix, "count", n, rules->total);
    rules->antecedent_count = counts_named(in, prefix, "antecedent_count", n, rules->total);
    rules->consequent_count =
        counts_named(in, prefix, "consequent_count", rules->consequent_names.size, rules->total);
    rules->covered = counts_named(in, prefix, "covered", n, rules->total);
    rules->reached = counts_named(in, prefix, "reached", n, rules->total);
    expect(in,
           rules->count && rules->antecedent_count && rules->consequent_count &&
               (rules->covered ? rules->classes.size == 1 : !rules->reached),
           "counts");
    for (size_t k = 0; k < n; k++) {
        int64_t both = rules->count[k], matched = rules->antecedent_count[k],
                positive = rules->consequent_count[rules->consequent[k]];
        expect(in, both <= GFP_MIN(matched, positive) && matched - both <= rules->total - positive,
               "counts");
    }
}

static void load_overlaps(const loader *in) {
    gfp_result *rules = in->result;
    const gfp_span *member = member_named(in, "overlaps.i64");
    if (!member) return;
    rules->n_overlaps = member->size / (3 * sizeof(int64_t));
    rules->overlaps = array_named(in, "overlaps.i64", 3 * rules->n_overlaps, sizeof(int64_t));
    int64_t left = rules->total;
    for (const int64_t *own = rules->overlaps; own < rules->overlaps + 3 * rules->n_overlaps;
         own += 3) {
        expect(in, own[2] >= 0 && own[2] <= own[1] && own[1] <= left, "overlaps");
        left -= own[1];
    }
    expect(in, rules->classes.size == 1 && (!left || !rules->n_overlaps), "overlaps");
}

static void load_weights(const loader *in) {
    gfp_result *result = in->result;
    result->weight = array_named(in, "weight.f64", result->sets.size, sizeof(double));
    if (!result->weight) return;
    result->intercept = number_of(in, gfp_json_field(in->document, "intercept"));
    for (size_t k = 0; k < result->sets.size; k++)
        expect(in, isfinite(result->weight[k]), "weight");
}

static void load_rules(const loader *in) {
    gfp_result *rules = in->result;
    const gfp_json *document = in->document, *rate = gfp_json_field(document, "unmatched_rate");
    rules->consequent_names = texts_at(in, document, "consequents"),
    rules->classes = texts_at(in, document, "classes");
    expect(in,
           rules->consequent_names.size ==
               (rules->classes.size ? rules->classes : rules->names).size,
           "consequents");
    rules->consequent =
        codes_named(in, "consequent.u32", rules->sets.size, rules->consequent_names.size);
    load_rule_counts(in, "", rules);
    if (gfp_json_field(document, "notes")) rules->notes = texts_at(in, document, "notes");
    rules->unmatched_rate = rate ? number_of(in, rate) : NAN;
    expect(in, !(rules->unmatched_rate < 0 || rules->unmatched_rate > 1), "unmatched_rate");
    load_overlaps(in);
    load_weights(in);
    expect(in, !rules->weight || rules->classes.size == 1, "classes");
    if (!gfp_json_field(document, "holdout.total")) return;
    gfp_result *held = gfp_copy(in->task, rules, rules, 1, sizeof *held);
    held->total = whole_at(in, document, "holdout.total", INT64_MAX);
    load_rule_counts(in, "holdout.", held);
    rules->holdout = held;
}

/* ---- Segments ------------------------------------------------------------------------------- */

/* NaN stands for a value that is undefined. */
static const double *values_named(const loader *in, const char *prefix, const char *name) {
    char path[64];
    snprintf(path, sizeof path, "%s%s.f64", prefix, name);
    const double *values = array_named(in, path, in->result->sets.size, sizeof *values);
    expect(in, values, name);
    return values;
}

static double value_at(const loader *in, const gfp_json *object, const char *key) {
    const gfp_json *field = gfp_json_field(object, key);
    return field ? number_of(in, field) : NAN;
}

static gfp_period period_at(const loader *in, const gfp_json *segments, const char *prefix,
                            const char *key) {
    const gfp_json *saved = required(in, segments, key, GFP_JSON_OBJECT);
    char path[32];
    snprintf(path, sizeof path, "%s%s.", prefix, key);
    gfp_period period = {.value = values_named(in, path, "value"),
                         .total = whole_at(in, saved, "total", INT64_MAX),
                         .unmatched_rows = -1,
                         .overall = value_at(in, saved, "overall"),
                         .unmatched_value = value_at(in, saved, "unmatched_value")};
    period.rows = counts_named(in, path, "rows", in->result->sets.size, period.total);
    if (gfp_json_field(saved, "unmatched_rows"))
        period.unmatched_rows = whole_at(in, saved, "unmatched_rows", INT64_MAX);
    expect(in, period.rows && period.unmatched_rows <= period.total, "rows");
    return period;
}

static void load_segment_figures(const loader *in, const char *prefix, gfp_result *into) {
    char key[32];
    snprintf(key, sizeof key, "%ssegments", prefix);
    const gfp_json *saved = required(in, in->document, key, GFP_JSON_OBJECT);
    gfp_segments *segments = GFP_NEW(in->task, in->result, gfp_segments, 1);
    segments->metric = text_at(in, saved, "metric");
    expect(in, segments->metric, "metric");
    segments->kind = choice_at(in, saved, "kind", gfp_value_kind_names);
    segments->is_change = gfp_json_field(saved, "before");
    segments->after = period_at(in, saved, prefix, "after");
    if (segments->is_change) {
        segments->before = period_at(in, saved, prefix, "before");
        segments->contribution = values_named(in, prefix, "contribution");
        segments->mix = values_named(in, prefix, "mix");
        segments->remainder = value_at(in, saved, "remainder");
    } else {
        segments->low = values_named(in, prefix, "low");
        segments->high = values_named(in, prefix, "high");
    }
    into->segments = segments;
    into->count = segments->after.rows;
    into->total = segments->after.total;
}

static void load_segments(const loader *in) {
    gfp_result *result = in->result;
    result->classes = texts_at(in, in->document, "classes");
    result->notes = texts_at(in, in->document, "notes");
    result->unmatched_rate = NAN;
    load_weights(in);
    load_segment_figures(in, "", result);
    expect(in, result->classes.size <= 1, "classes");
    expect(in, result->weight || result->segments->is_change, "weight");
    if (!gfp_json_field(in->document, "holdout.segments")) return;
    gfp_result *held = gfp_copy(in->task, result, result, 1, sizeof *held);
    load_segment_figures(in, "holdout.", held);
    expect(in, held->segments->is_change == result->segments->is_change, "holdout");
    result->holdout = held;
}

/* ---- The file ------------------------------------------------------------------------------- */

static gfp_span read_whole(const loader *in, const gfp_source *source) {
    GFP_VECTOR(char) file = {0};
    for (int64_t size = 1; size; file.size += (size_t)size) {
        GFP_RESERVE(in->task, in->task, file, READ_BYTES);
        if ((size = source->read(source->user, file.at + file.size, READ_BYTES)) < 0)
            gfp_fail(in->task, GFP_IO, "Reading %.200s failed.", in->name);
        expect(in, file.size < 2 || (memcmp(file.at, "PK", 2) == 0 && file.size < UINT32_MAX),
               "zip");
        gfp_poll(in->task, READ_BYTES);
    }
    return (gfp_span){file.at, file.size};
}

gfp_result *gfp_result_of_members(gfp_task *task, const char *name, gfp_zip zip) {
    gfp_result *result = GFP_NEW(task, task, gfp_result, 1);
    loader *in = &(loader){task, name, zip, .result = result};
    expect(in, member_named(in, GFP_SAVED_DOCUMENT), "zip");
    const gfp_json *document = in->document =
        gfp_json_parse(task, *member_named(in, GFP_SAVED_DOCUMENT));
    choice_at(in, document, "format", (const char *const[]){GFP_SAVED_FORMAT, NULL});
    int64_t version = whole_at(in, document, "version", INT32_MAX);
    if (version > GFP_SAVED_VERSION)
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s has format version %d, and this release reads up to %d: upgrade gfp.",
                 in->name, (int)version, GFP_SAVED_VERSION);
    gfp_texts members = texts_at(in, document, "members");
    expect(in, version && members.size == in->zip.size, "list of members");
    for (size_t k = 0; k < members.size; k++)
        expect(in, member_named(in, gfp_text_at(&members, k).bytes), "list of members"),
            gfp_poll(task, members.size);
    enum { ITEMSETS, RULES, SEGMENTS, MINER };
    int kind = choice_at(in, document, "kind",
                         (const char *const[]){"itemsets", "rules", "segments", "miner", NULL});
    if (kind == MINER)
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s holds an incremental miner: open it in Python, and save its rules.",
                 in->name);
    result->names = texts_at(in, document, "items");
    result->total = whole_at(in, document, "total", INT64_MAX);
    result->sets = load_sets(in);
    load_coding(in, version);
    load_reading(in);
    result->target = text_at(in, document, "target");
    result->condition = text_at(in, document, "target_condition");
    if (kind == RULES)
        load_rules(in);
    else if (kind == SEGMENTS)
        load_segments(in);
    else
        result->count = counts_named(in, "", "count", result->sets.size, result->total);
    return result;
}

gfp_result *gfp_load_result(gfp_task *task, const gfp_source *source) {
    loader *in =
        &(loader){.task = task, .name = source->name && *source->name ? source->name : "The file"};
    expect(in, gfp_zip_read(task, read_whole(in, source), &in->zip), "zip");
    return gfp_result_of_members(task, in->name, in->zip);
}
