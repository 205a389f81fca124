#include "write/sql_conditions.h"

#include "table/column.h"
#include "table/scope.h"
#include "util/text.h"
#include "write/sql_predicate.h"

static void add_doubt(gfp_task *task, gfp_text_builder *doubts, const char *before,
                      gfp_listing *columns, const char *after) {
    if (!columns->n_shown) return;
    gfp_text_push(task, doubts, gfp_span_of(before));
    gfp_text_push(task, doubts, gfp_span_of(gfp_listing_end(columns)));
    gfp_text_add(task, doubts, gfp_span_of(after));
}

static gfp_texts worded(gfp_task *task, const gfp_schema *coding, const uint32_t *doubts,
                        bool has_bare_items) {
    gfp_text_builder *words = gfp_text_builder_new(task, task);
    gfp_listing texts = {0}, zoned = {0};
    for (size_t k = 0; k < coding->n_columns; k++) {
        if (doubts[k] & GFP_WAS_TEXT) gfp_listing_add(&texts, gfp_span_of(coding->columns[k].name));
        if (doubts[k] & GFP_HAD_ZONES)
            gfp_listing_add(&zoned, gfp_span_of(coding->columns[k].name));
    }
    add_doubt(task, words,
              "The SQL takes these columns as numbers, times or intervals, with NULL for a missing "
              "cell, but they had text: ",
              &texts, ". Check that the database has converted them.");
    add_doubt(task, words, "The SQL tests the local time in ", &zoned,
              ": if the database has a time zone, set it to that of the data.");
    if (has_bare_items)
        gfp_text_add(task, words,
                     gfp_span_of("Baskets have no column, so the SQL looks in an array named "
                                 "items: select yours under that name."));
    return gfp_texts_of(words);
}

static uint32_t doubts_about(const gfp_condition *test, const gfp_column_plan *plan) {
    bool is_local = test->part;
    for (size_t k = 0; k < test->n_operands; k++)
        is_local |= test->operands[k].kind == GFP_KIND_TIME;
    uint32_t doubts = plan->written & (GFP_WAS_TEXT | (is_local ? GFP_HAD_ZONES : 0));
    bool takes_texts = plan->type == GFP_TYPE_CATEGORY || plan->type == GFP_TYPE_LIST;
    for (size_t k = 0; !takes_texts && k < plan->missing.size; k++)
        if (gfp_read_cell(gfp_text_at(&plan->missing, k)).kind == GFP_KIND_TEXT)
            doubts |= GFP_WAS_TEXT;
    return doubts;
}

typedef struct {
    const gfp_result *rules;
    gfp_scope scope;
    gfp_texts missing;
    gfp_sql_column **columns; /* each is made for its first condition */
    uint32_t *doubts;         /* per column */
    bool has_bare_items;
} table;

static void put_item(gfp_output *out, table *from, gfp_span name) {
    const gfp_schema *coding = &from->rules->schema;
    gfp_condition test;
    uint32_t index = gfp_resolve(out->task, &from->scope, name, &test);
    if (index == GFP_NONE) {
        gfp_column_plan plan = {.name = coding->layout == GFP_ONEHOT ? name.bytes : "items"};
        gfp_sql_column *column = gfp_sql_column_new(out->task, &plan, &(gfp_texts){0}, false);
        from->has_bare_items |= coding->layout != GFP_ONEHOT;
        gfp_put_sql_predicate(out, column, &test);
        return gfp_free(column);
    }
    const gfp_column_plan *plan = coding->columns + index;
    if (!from->columns[index])
        from->columns[index] =
            gfp_sql_column_new(out->task, plan, &from->missing, from->rules->missing);
    gfp_type_operands(&test, plan);
    from->doubts[index] |= doubts_about(&test, plan);
    gfp_put_sql_predicate(out, from->columns[index], &test);
}

gfp_texts gfp_sql_conditions(gfp_task *task, const gfp_result *rules, gfp_texts *cautions) {
    const gfp_schema *coding = &rules->schema;
    bool *is_used = GFP_NEW(task, task, bool, rules->names.size);
    for (uint64_t at = 0; rules->sets.size && at < rules->sets.offsets[rules->sets.size]; at++)
        is_used[rules->sets.items[at]] = true;
    table from = {.rules = rules,
                  .scope = gfp_scope_of_coding(task, coding),
                  .missing = gfp_dictionary_texts(gfp_missing_texts(task, task, rules->missing)),
                  .columns = GFP_NEW(task, task, gfp_sql_column *, coding->n_columns),
                  .doubts = GFP_NEW(task, task, uint32_t, coding->n_columns)};
    gfp_text_builder *texts = gfp_text_builder_new(task, task);
    gfp_output out = gfp_output_to(task, NULL);
    for (size_t k = 0; k < rules->names.size; k++) {
        gfp_mark mark = gfp_arena_mark(task);
        out.bytes.size = 0;
        if (is_used[k]) put_item(&out, &from, gfp_text_at(&rules->names, k));
        gfp_text_add(task, texts, (gfp_span){out.bytes.at, out.bytes.size});
        gfp_arena_rewind(task, mark);
        gfp_poll(task, 500);
    }
    gfp_texts words = worded(task, coding, from.doubts, from.has_bare_items);
    if (cautions) *cautions = words;
    for (size_t k = 0; !cautions && k < words.size; k++)
        gfp_note(task, "%s", gfp_text_at(&words, k).bytes);
    return gfp_texts_of(texts);
}
