#include "saved/saved.h"
#include "saved/zip.h"
#include "util/text.h"
#include "write/write.h"

const char *const gfp_layout_names[] = {"any",  "baskets", "table", "onehot",
                                        "long", "columns", NULL};
const char *const gfp_role_names[] = {"guessed", "ignored", "text", "number",
                                      "binned",  "flag",    NULL};
const char *const gfp_type_names[] = {"any",      "category", "number", "time",
                                      "duration", "flag",     "list",   NULL};
const char *const gfp_reading_names[] = {"any", "month-first", "day-first", "year-first", NULL};
const char *const gfp_value_kind_names[] = {"mean", "rate", "ratio", "total", NULL};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "Arrays are saved as they are in memory.");

static void add_array(gfp_task *task, gfp_zip *zip, const char *prefix, const char *name,
                      const void *values, size_t size) {
    if (!values) return;
    char *path = GFP_RAW(task, zip->at, char, strlen(prefix) + strlen(name) + 1);
    strcat(strcpy(path, prefix), name);
    size_t width = gfp_ends_with(gfp_span_of(name), "32") ? 4 : 8;
    GFP_APPEND(task, task, *zip, (gfp_zip_member){gfp_span_of(path), {values, size * width}});
}

static void add_rule_counts(gfp_task *task, gfp_zip *zip, const char *prefix,
                            const gfp_result *rules) {
    size_t n = rules->sets.size;
    add_array(task, zip, prefix, "count.i64", rules->count, n);
    if (!rules->consequent) return;
    add_array(task, zip, prefix, "antecedent_count.i64", rules->antecedent_count, n);
    add_array(task, zip, prefix, "consequent_count.i64", rules->consequent_count,
              rules->consequent_names.size);
    add_array(task, zip, prefix, "covered.i64", rules->covered, n);
    add_array(task, zip, prefix, "reached.i64", rules->reached, n);
}

static void add_segment_figures(gfp_task *task, gfp_zip *zip, const char *prefix,
                                const gfp_result *result) {
    const gfp_segments *of = result->segments;
    bool is_change = of->is_change;
    const struct {
        const char *name;
        const void *values;
        bool applies;
    } arrays[] = {{"after.rows.i64", of->after.rows, true},
                  {"after.value.f64", of->after.value, true},
                  {"before.rows.i64", of->before.rows, is_change},
                  {"before.value.f64", of->before.value, is_change},
                  {"contribution.f64", of->contribution, is_change},
                  {"mix.f64", of->mix, is_change},
                  {"low.f64", of->low, !is_change},
                  {"high.f64", of->high, !is_change}};
    for (size_t k = 0; k < GFP_COUNT_OF(arrays); k++)
        if (arrays[k].applies)
            add_array(task, zip, prefix, arrays[k].name, result->sets.size ? arrays[k].values : "",
                      result->sets.size);
}

static void add_arrays(gfp_task *task, gfp_zip *zip, const gfp_result *result) {
    size_t n = result->sets.size;
    add_array(task, zip, "", "sets.offsets.i64", result->sets.offsets, n + 1);
    add_array(task, zip, "", "sets.items.u32",
              result->sets.items ? (const void *)result->sets.items : "", result->sets.offsets[n]);
    add_array(task, zip, "", "weight.f64", result->weight, n);
    add_array(task, zip, "", "consequent.u32", result->consequent, n);
    add_array(task, zip, "", "overlaps.i64", result->overlaps, 3 * result->n_overlaps);
    void (*add_figures)(gfp_task *, gfp_zip *, const char *, const gfp_result *) =
        result->segments ? add_segment_figures : add_rule_counts;
    add_figures(task, zip, "", result);
    if (result->holdout) add_figures(task, zip, "holdout.", result->holdout);
}

static void put_key(gfp_output *out, const char *key) {
    GFP_PUT_ALL(out, ",\"", key, "\":");
}

static void put_text(gfp_output *out, const char *key, const char *text) {
    put_key(out, key), gfp_put_json_string(out, gfp_span_of(text));
}

static void put_texts_or_null(gfp_output *out, const char *key, const gfp_texts *texts) {
    put_key(out, key);
    if (texts)
        gfp_put_json_texts(out, texts);
    else
        gfp_put_string(out, "null");
}

static void put_plan(gfp_output *out, const gfp_column_plan *plan) {
    gfp_put_string(out, "{\"bins\":"), gfp_put_integer(out, plan->bins);
    put_text(out, "name", plan->name), put_text(out, "role", gfp_role_names[plan->role]);
    put_text(out, "type", gfp_type_names[plan->type]),
        put_text(out, "reading", gfp_reading_names[plan->reading]);
    put_text(out, "separator", (char[]){plan->separator, 0});
    put_texts_or_null(out, "values", plan->values.offsets ? &plan->values : NULL);
    put_texts_or_null(out, "missing", plan->missing.size ? &plan->missing : NULL);
    put_key(out, "is_version_1"), gfp_put_string(out, plan->is_version_1 ? "true" : "false");
    put_key(out, "written"), gfp_put_integer(out, plan->written);
    put_key(out, "edges"), gfp_put_string(out, plan->edges ? "[" : "null");
    for (size_t k = 0; plan->edges && k < plan->n_edges; k++)
        gfp_put_string(out, k ? "," : ""), gfp_put_json_number(out, plan->edges[k]);
    gfp_put_string(out, plan->edges ? "]}" : "}");
}

static void put_coding(gfp_output *out, const gfp_result *result) {
    const gfp_schema *coding = &result->schema;
    put_key(out, "schema");
    if (!coding->layout) return gfp_put_string(out, "null");
    gfp_put_string(out, "{\"bins\":"), gfp_put_integer(out, coding->bins);
    put_text(out, "layout", gfp_layout_names[coding->layout]),
        put_texts_or_null(out, "missing", result->missing);
    put_key(out, "columns"), gfp_put_string(out, "[");
    for (size_t k = 0; k < coding->n_columns; k++)
        gfp_put_string(out, k ? "," : ""), put_plan(out, coding->columns + k);
    gfp_put_string(out, "]}");
}

static void put_reading(gfp_output *out, const gfp_read_options *reading) {
    put_key(out, "reading");
    gfp_put_string(out, "{\"skip\":");
    gfp_put_integer(out, (int64_t)reading->skip);
    if (reading->separator) put_text(out, "sep", (char[]){reading->separator, 0});
    if (reading->decimal) put_text(out, "decimal", (char[]){reading->decimal, 0});
    if (reading->encoding) put_text(out, "encoding", reading->encoding);
    if (reading->item) put_text(out, "item", reading->item);
    if (reading->item) put_texts_or_null(out, "transaction", &reading->transaction);
    if (reading->header)
        GFP_PUT_ALL(out, ",\"header\":", reading->header == GFP_HEADER ? "true" : "false");
    gfp_put_string(out, "}");
}

static void put_number(gfp_output *out, const char *key, double number) {
    put_key(out, key);
    gfp_put_json_number(out, number);
}

static void put_period(gfp_output *out, const gfp_period *period) {
    gfp_put_string(out, "{\"total\":");
    gfp_put_integer(out, period->total);
    if (period->unmatched_rows >= 0) {
        put_key(out, "unmatched_rows");
        gfp_put_integer(out, period->unmatched_rows);
    }
    put_number(out, "overall", period->overall);
    put_number(out, "unmatched_value", period->unmatched_value);
    gfp_put_string(out, "}");
}

static void put_segments(gfp_output *out, const char *key, const gfp_segments *segments) {
    put_key(out, key);
    gfp_put_string(out, "{\"after\":");
    put_period(out, &segments->after);
    if (segments->is_change) {
        put_key(out, "before");
        put_period(out, &segments->before);
        put_number(out, "remainder", segments->remainder);
    }
    put_text(out, "metric", segments->metric);
    put_text(out, "kind", gfp_value_kind_names[segments->kind]);
    gfp_put_string(out, "}");
}

/* Those of rules and of segments. */
static void put_rule_fields(gfp_output *out, const gfp_result *rules) {
    const char *target =
        !rules->target && rules->segments ? rules->segments->metric : rules->target;
    if (target) put_text(out, "target", target);
    if (rules->condition) put_text(out, "target_condition", rules->condition);
    put_texts_or_null(out, "classes", &rules->classes);
    put_texts_or_null(out, "notes", &rules->notes);
    if (rules->weight) put_number(out, "intercept", rules->intercept);
    if (rules->segments) {
        put_segments(out, "segments", rules->segments);
        if (rules->holdout) put_segments(out, "holdout.segments", rules->holdout->segments);
        return;
    }
    put_texts_or_null(out, "consequents", &rules->consequent_names);
    if (!rules->weight && rules->classes.size == 1)
        put_number(out, "unmatched_rate", rules->unmatched_rate);
    if (rules->holdout) {
        put_key(out, "holdout.total");
        gfp_put_integer(out, rules->holdout->total);
    }
}

static void put_members(gfp_output *out, const gfp_zip *zip) {
    gfp_text_builder *builder = gfp_text_builder_new(out->task, out->task);
    for (size_t k = 0; k < zip->size; k++) gfp_text_add(out->task, builder, zip->at[k].name);
    gfp_texts names = gfp_texts_of(builder);
    const uint32_t *order = gfp_sort_texts(out->task, &names);
    put_key(out, "members"), gfp_put_string(out, "[");
    for (size_t k = 0; k < zip->size; k++)
        gfp_put_string(out, k ? "," : ""), gfp_put_json_string(out, zip->at[order[k]].name);
    gfp_put_string(out, "]");
}

gfp_zip gfp_members_of_result(gfp_task *task, const gfp_result *result) {
    gfp_require_names(task, result);
    if (result->consequent_names.size && !result->consequent_names.offsets)
        gfp_fail(task, GFP_BAD_ARGUMENT, "Only rules whose items have names can be saved.");
    gfp_zip zip = {0};
    GFP_APPEND(task, task, zip, (gfp_zip_member){.name = gfp_span_of(GFP_SAVED_DOCUMENT)});
    add_arrays(task, &zip, result);
    gfp_output document = gfp_output_to(task, NULL);
    gfp_put_string(&document, "{\"version\":"), gfp_put_integer(&document, GFP_SAVED_VERSION);
    put_text(&document, "format", GFP_SAVED_FORMAT), put_text(&document, "kind",
                                                              result->segments     ? "segments"
                                                              : result->consequent ? "rules"
                                                                                   : "itemsets");
    put_members(&document, &zip), put_texts_or_null(&document, "items", &result->names);
    put_key(&document, "total"), gfp_put_integer(&document, result->total);
    put_coding(&document, result);
    if (result->reading) put_reading(&document, result->reading);
    if (result->consequent || result->segments) put_rule_fields(&document, result);
    gfp_put_string(&document, "}");
    GFP_RESERVE(task, task, zip, 1);
    zip.at[zip.size] = (gfp_zip_member){0};
    zip.at[0].bytes = (gfp_span){gfp_give(document.bytes.at, zip.at), document.bytes.size};
    return zip;
}

void gfp_save_result(gfp_task *task, const gfp_result *result, const gfp_sink *sink) {
    gfp_zip zip = gfp_members_of_result(task, result);
    gfp_output out = gfp_output_to(task, sink);
    gfp_zip_write(&out, &zip);
}
