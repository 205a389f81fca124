#include "table/labels.h"

#include <math.h>

#include "rows/rows.h"
#include "table/guesses.h"
#include "table/outcomes.h"
#include "table/typed.h"
#include "util/text.h"

/* In fewer rows, a column may be the same as the labels by chance. */
#define MIN_TELLING_ROWS 20
#define MAX_UNUSED_VALUES 16

/* The labels of a column, with the texts of one label grouped. */
typedef struct {
    gfp_dictionary *keys;
    uint32_t *group_of; /* per value */
    gfp_texts names;    /* per group: its commonest text */
    int64_t *weights;
    gfp_listing variants;
} grouping;

/* Case, padding, a final full stop and the way a number is written make no new class. */
static uint32_t group_for(gfp_task *task, gfp_dictionary *keys, gfp_span text, bool is_category) {
    text = gfp_trim(text);
    double number = gfp_parse_number(text, '.');
    if (is_category && number != floor(number)) number = NAN;
    if (text.size > 1 && text.bytes[text.size - 1] == '.') text.size--;
    if (gfp_is_one_of(text, "true|false")) number = text.size == 4;
    if (!isnan(number)) {
        gfp_digits digits = gfp_format_number(number);
        return gfp_intern(task, keys, gfp_span_of(digits.text));
    }
    gfp_mark mark = gfp_arena_mark(task);
    char *folded = GFP_PUSH(task, char, text.size);
    gfp_fold(text, folded);
    uint32_t group = gfp_intern(task, keys, (gfp_span){folded, text.size});
    gfp_arena_rewind(task, mark);
    return group;
}

static gfp_span label_text(const gfp_column *column, uint32_t value, gfp_reading reading,
                           gfp_digits *room) {
    gfp_cell cell = gfp_cell_at(column, value);
    return gfp_cell_text(cell.kind == GFP_KIND_NUMBER
                             ? gfp_number_cell(GFP_TYPE_NUMBER, gfp_number_of(cell, reading))
                             : cell,
                         room);
}

static grouping group_labels(gfp_task *task, void *owner, const gfp_column *column,
                             bool is_category) {
    size_t n_values = column->values.size;
    gfp_votes votes = gfp_votes_of(column, GFP_TYPE_NUMBER);
    gfp_reading reading = votes.second > votes.first ? GFP_COMMA_DAY_FIRST : GFP_ANY_READING;
    grouping groups = {.keys = gfp_dictionary_new(task, owner),
                       .group_of = GFP_NEW(task, owner, uint32_t, n_values),
                       .weights = GFP_NEW(task, owner, int64_t, n_values)};
    gfp_dictionary *seen = gfp_dictionary_new(task, owner);
    int64_t *uses = GFP_NEW(task, owner, int64_t, n_values);
    uint32_t *group_of_text = GFP_NEW(task, owner, uint32_t, n_values),
             *best = GFP_NEW(task, owner, uint32_t, n_values);
    for (uint32_t value = 0; value < n_values; value++) {
        gfp_digits room;

        gfp_span text = is_category ? gfp_cell_text(gfp_cell_at(column, value), &room)
                                    : label_text(column, value, reading, &room);
        uint32_t code = gfp_intern(task, seen, text),
                 group = group_for(task, groups.keys, text, is_category);
        group_of_text[code] = groups.group_of[value] = group;
        uses[code] += column->counts[value];
        groups.weights[group] += column->counts[value];
        best[group] = GFP_NONE;
    }
    gfp_texts texts = gfp_dictionary_texts(seen);
    const uint32_t *order = gfp_sort_texts(task, &texts);
    for (size_t k = 0; k < texts.size; k++) {
        uint32_t *leader = best + group_of_text[order[k]];
        if (*leader == GFP_NONE || uses[order[k]] > uses[*leader]) *leader = order[k];
    }
    for (uint32_t k = 0; k < texts.size; k++)
        if (best[group_of_text[k]] != k && uses[k])
            gfp_listing_add(&groups.variants, gfp_text_at(&texts, k));
    gfp_text_builder *names = gfp_text_builder_new(task, owner);
    for (size_t group = 0; group < gfp_dictionary_texts(groups.keys).size; group++)
        gfp_text_add(task, names, gfp_text_at(&texts, best[group]));
    groups.names = gfp_texts_of(names);
    return groups;
}

static const char *list_labels(const grouping *groups, gfp_listing *listing) {
    for (size_t group = 0; group < groups->names.size; group++)
        if (groups->weights[group]) gfp_listing_add(listing, gfp_text_at(&groups->names, group));
    return listing->n_shown ? gfp_listing_end(listing) : "missing in every row";
}

_Noreturn static void fail_empty_class(gfp_task *task, const grouping *groups, gfp_span name) {
    gfp_listing listing = {0};
    gfp_fail(
        task, GFP_BAD_INPUT,
        "The class '%.*s' has no rows: the target is %s; set {positive} to a value that it has.",
        GFP_QUOTE(name), list_labels(groups, &listing));
}

/* True or 1 for such labels, or else the rarer of two. */
static gfp_span default_class(gfp_task *task, const grouping *groups, bool partial) {
    gfp_texts keys = gfp_dictionary_texts(groups->keys);
    size_t n_present = 0, n_boolean = 0, rarest = 0;
    for (size_t group = 0; group < keys.size; group++) {
        if (groups->weights[group] == 0) continue;
        int64_t weight = groups->weights[group], least = groups->weights[rarest];
        if (n_present++ == 0 || weight < least ||
            (weight == least &&
             strcmp(gfp_text_at(&keys, group).bytes, gfp_text_at(&keys, rarest).bytes) > 0))
            rarest = group;
        n_boolean += gfp_is_one_of(gfp_text_at(&keys, group), "0|1");
    }
    if (n_boolean == n_present || (partial && n_present == 1)) return gfp_span_of("1");
    gfp_listing listing = {0};
    if (n_present == 1)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The target has only the value %s, so there is no rare class: check {target}, or "
                 "set {positive}.",
                 list_labels(groups, &listing));
    if (n_present > 2 && !partial)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The target has %zu values (%s): choose the class with {positive}.", n_present,
                 list_labels(groups, &listing));
    return gfp_text_at(&groups->names, rarest);
}

/* Marks the rows with one code. Compilers vectorise the comparisons, and a product packs eight. */
static bool mark_rows(const uint32_t *codes, size_t n_rows, uint32_t code, uint64_t *rows) {
    uint64_t any = 0;
    for (size_t first = 0; first < n_rows; first += 64) {
        uint8_t is_code[64] = {0};
        if (first + 64 <= n_rows)
            for (size_t k = 0; k < 64; k++) is_code[k] = codes[first + k] == code;
        else
            for (size_t k = 0; first + k < n_rows; k++) is_code[k] = codes[first + k] == code;
        for (size_t k = 0; k < 64; k += 8)
            rows[first / 64] |= (gfp_load_bytes((char *)is_code + k, 8) * 0x0102040810204080u >> 56)
                                << k;
        any |= rows[first / 64];
    }
    return any != 0;
}

static void label_rows(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                       const gfp_column *column, const uint32_t *group_of,
                       const uint32_t *class_of) {
    int64_t total = 0;
    for (uint32_t value = 0; value < column->values.size; value++) {
        total += column->counts[value];
        if (class_of[group_of[value]])
            mark_rows(column->codes, data->n_rows, value,
                      labels->members[class_of[group_of[value]] - 1]),
                gfp_poll(task, data->n_rows);
    }
    if (total == data->total && !data->weights && !data->is_digest) return;
    uint64_t *labelled = gfp_alloc_aligned(task, labels, gfp_words(data->n_rows), sizeof *labelled);
    if (mark_rows(column->codes, data->n_rows, GFP_NONE, labelled)) labels->labelled = labelled;
    for (size_t first = 0; first < data->n_rows; first += 64)
        labelled[first / 64] ^= UINT64_MAX >> (64 - GFP_MIN(data->n_rows - first, 64));
    gfp_poll(task, 2 * data->n_rows);
}

/* A frame's texts 1.1 and 1.10 are two labels. */
static bool is_text_in_frame(const gfp_column *column) {
    return column->is_from_frame && column->values.size && gfp_text_at(&column->values, 0).size;
}

static void from_column(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                        const gfp_column *column, const gfp_texts *positive, bool partial) {
    bool is_category = is_text_in_frame(column);
    grouping groups = group_labels(task, labels, column, is_category);
    size_t n_classes = GFP_MAX(positive->size, 1);
    gfp_text_builder *classes = gfp_text_builder_new(task, labels),
                     *names = gfp_text_builder_new(task, labels);
    uint32_t *class_of = GFP_NEW(task, labels, uint32_t, groups.names.size);
    labels->members = GFP_NEW(task, labels, uint64_t *, n_classes);
    labels->weights = GFP_NEW(task, labels, int64_t, n_classes);
    for (size_t k = 0; k < n_classes; k++) {
        gfp_span name =
            positive->size ? gfp_text_at(positive, k) : default_class(task, &groups, partial);
        uint32_t group = group_for(task, groups.keys, name, is_category);
        bool present = group < groups.names.size && groups.weights[group] > 0;
        if (!present && !partial) fail_empty_class(task, &groups, name);
        if (present && class_of[group])
            gfp_fail(task, GFP_BAD_ARGUMENT, "The class '%.*s' is in {positive} twice.",
                     GFP_QUOTE(name));
        if (present)
            class_of[group] = (uint32_t)k + 1, labels->weights[k] = groups.weights[group],
            name = gfp_text_at(&groups.names, group);
        labels->members[k] =
            gfp_alloc_aligned(task, labels, gfp_words(data->n_rows), sizeof(uint64_t));
        gfp_text_add(task, classes, name);
        if (column->name)
            gfp_text_push(task, names, gfp_span_of(column->name)),
                gfp_text_push(task, names, gfp_span_of("="));
        gfp_text_add(task, names, name);
    }
    labels->classes = gfp_texts_of(classes);
    labels->names = gfp_texts_of(names);
    label_rows(task, labels, data, column, groups.group_of, class_of);
    for (size_t group = 0; group < groups.names.size; group++)
        labels->total += groups.weights[group];
    if (partial) return;
    if (groups.variants.n_shown)
        gfp_note(task,
                 "Labels that differ only by case, padding or a final dot count as one class: %s.",
                 gfp_listing_end(&groups.variants));
    if (labels->total < data->total)
        gfp_note(task, "Left out %s row%s whose label is missing.",
                 gfp_format_count(data->total - labels->total).text,
                 data->total - labels->total == 1 ? "" : "s");
}

const gfp_data *gfp_rows_of_target(gfp_task *task, const gfp_data *data, const gfp_target *target) {
    const gfp_data *extra = data->extra_columns;
    if (!data->matrix || target->labels || !target->name || !(extra || target->is_on_column))
        return data;
    gfp_span name = gfp_span_of(target->name);
    bool is_item = gfp_match_name(&data->names, name) != GFP_NONE;
    uint32_t index = extra ? gfp_match_name(&extra->column_names, name) : GFP_NONE;
    if (!target->is_on_column && (is_item || index == GFP_NONE)) return data;
    if (!extra)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Some parts of the data lack the column of the {target} '%.80s' beside their "
                 "baskets: make them agree.",
                 target->name);
    if (is_item && index == GFP_NONE)
        gfp_fail(task, GFP_BAD_INPUT,
                 "The {target} '%.80s' is both a condition on a column and an item of the baskets: "
                 "rename the column.",
                 target->name);
    if (index != GFP_NONE && extra->columns[index].varies)
        gfp_fail(task, GFP_BAD_INPUT,
                 "Column '%.80s' differs within a basket, so it cannot be the target: give each "
                 "basket one value.",
                 target->name);
    return extra;
}

static gfp_column column_of_target(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                                   const gfp_target *target, bool partial) {
    gfp_span name = gfp_span_of(target->name ? target->name : "");
    labels->item = !target->name ? target->item
                   : partial     ? gfp_match_name(&data->names, name)
                                 : gfp_require_name(task, &data->names, name, "item");
    if (labels->item >= data->matrix->n_items) labels->item = GFP_NONE;
    gfp_column column = gfp_column_of_item(task, labels, data, labels->item);
    if (!column.counts[1] && !partial)
        gfp_fail(task, GFP_BAD_INPUT, "The class has no rows: no row holds the {target} item.");
    if (!*column.name) column.name = name.bytes;
    return column;
}

/* ---- Labels that are a column of the data --------------------------------------------------- */

/* Whether each row has the same in both, or with `one_to_one` whether each value goes with one
 * label. */
static bool is_copy(gfp_task *task, const gfp_column *column, const gfp_column *labels,
                    size_t n_rows, bool one_to_one) {
    if (column->values.size > labels->values.size + MAX_UNUSED_VALUES) return false;
    gfp_mark mark = gfp_arena_mark(task);
    uint32_t *label_after = GFP_ZEROS(task, uint32_t, column->values.size);
    bool *is_taken = GFP_ZEROS(task, bool, labels->values.size), same = true;
    for (size_t row = 0; same && row < n_rows; row++) {
        uint32_t value = column->codes[row], label = labels->codes[row];
        if (label == GFP_NONE) continue;
        if (value == GFP_NONE || label_after[value]) {
            same = value != GFP_NONE && label_after[value] == label + 1;
            continue;
        }
        gfp_cell a = gfp_cell_at(column, value), b = gfp_cell_at(labels, label);
        same = one_to_one ? !is_taken[label]
                          : a.number == b.number || (a.text.size && gfp_span_equal(a.text, b.text));
        label_after[value] = label + 1, is_taken[label] = true;
    }
    gfp_arena_rewind(task, mark);
    return same;
}

static bool has_support(const gfp_column *labels, int64_t support) {
    for (size_t value = 0; value < GFP_MIN(labels->values.size, MAX_UNUSED_VALUES); value++)
        if (labels->counts[value] == support) return true;
    return false;
}

void gfp_find_copy(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                   const gfp_target *target) {
    if (!target->labels || !target->may_be_column) return;
    gfp_column *given = gfp_copy(task, labels, target->labels->columns, 1, sizeof *given);
    const char *name = given->name;
    if (data->weights) gfp_column_count_values(task, labels, given, data->n_rows, data->weights);
    const gfp_texts *names = data->matrix ? &data->names : &data->column_names;
    uint32_t named = gfp_match_name(names, gfp_span_of(name)),
             n = data->matrix ? data->matrix->n_items : (uint32_t)names->size;
    for (uint32_t turn = named == GFP_NONE;
         turn <= n && (turn == 0 || data->total >= MIN_TELLING_ROWS); turn++) {
        uint32_t k = turn ? turn - 1 : named;
        if (data->matrix && !has_support(given, data->matrix->support[k])) continue;
        void *scratch = gfp_alloc(task, task, 0, 0, false);
        gfp_column column =
            data->matrix ? gfp_column_of_item(task, scratch, data, k) : data->columns[k];
        bool same = is_copy(task, &column, given, data->n_rows, k == named);
        gfp_free(scratch);
        if (!same) continue;
        *(data->matrix ? &labels->item : &labels->column) = k;
        if (k != named)
            gfp_note(task, "Column '%.80s' is the same as the labels, so it is left out.",
                     names->offsets ? gfp_text_at(names, k).bytes : gfp_format_number(k).text);
        return;
    }
}

void gfp_check_labels(gfp_task *task, const gfp_data *data, const gfp_data *labels) {
    if (labels->column_names.size != 1 || labels->n_rows != data->n_rows)
        gfp_fail(task, GFP_BAD_INPUT, "There are %zu labels for %zu rows: give one label per row.",
                 labels->n_rows, data->n_rows);
}

gfp_column gfp_label_column(gfp_task *task, gfp_labels *labels, const gfp_data *data,
                            const gfp_target *target, bool partial) {
    labels->column = labels->item = GFP_NONE;
    labels->is_apart = target->labels;
    if (target->labels) gfp_check_labels(task, data, target->labels);
    gfp_column column;
    if (target->labels) {
        column = *target->labels->columns;
        column.name = NULL;
        if (data->weights)
            gfp_column_count_values(task, labels, &column, data->n_rows, data->weights);
        return column;
    }
    const gfp_data *extra = gfp_rows_of_target(task, data, target);
    if (extra != data) {
        column = gfp_label_column(task, labels, extra, target, partial);
        labels->column = GFP_NONE;
        return column;
    }
    if (data->matrix) return column_of_target(task, labels, data, target, partial);
    labels->column = gfp_flags_of_target(task, labels, data, target, partial, &column);
    if (labels->column != GFP_NONE) {
        labels->condition = column.name;
        return column;
    }
    return data->columns[labels->column = gfp_column_of_target(task, data, target->name)];
}

gfp_labels *gfp_labels_of(gfp_task *task, const gfp_data *data, const gfp_target *target,
                          bool partial) {
    gfp_mark mark = gfp_arena_mark(task);
    gfp_labels *labels = GFP_NEW(task, task, gfp_labels, 1);
    if (data->total == 0 && !partial)
        gfp_fail(task, GFP_BAD_INPUT, "The data has no rows, so the class has none.");
    gfp_column column = gfp_label_column(task, labels, data, target, partial);
    if (!partial) gfp_find_copy(task, labels, data, target);
    if (!partial && !target->positive.size && column.values.size > GFP_MAX_UNBINNED)
        gfp_propose_condition(task, &column);
    from_column(task, labels, data, &column, &target->positive, partial);
    gfp_arena_rewind(task, mark);
    return labels;
}

void gfp_set_consequents(gfp_task *task, gfp_result *result, const gfp_data *data,
                         const gfp_labels *labels) {
    bool by_name = labels->condition || (data->matrix && labels->item != GFP_NONE) ||
                   (labels->column != GFP_NONE && result->schema.layout == GFP_ONEHOT);
    gfp_text_builder *names = gfp_text_builder_new(task, result);
    for (size_t k = 0; k < labels->classes.size; k++) {
        gfp_span name = gfp_text_at(&labels->names, k), value = gfp_text_at(&labels->classes, k);
        if (by_name && !labels->is_apart && gfp_is_one_of(value, "1|true"))
            name.size -= value.size + 1;
        gfp_text_add(task, names, name);
    }
    result->consequent_names = gfp_texts_of(names);
    if (labels->condition)
        result->condition = gfp_string_copy(task, result, gfp_span_of(labels->condition));
    result->classes = gfp_texts_copy(task, result, &labels->classes);
    result->consequent_count =
        gfp_copy(task, result, labels->weights, labels->classes.size, sizeof(int64_t));
}

uint64_t *gfp_other_rows(gfp_task *task, const gfp_matrix *matrix, const gfp_labels *labels,
                         const uint64_t *members) {
    uint64_t *others = gfp_rows_holding(task, (gfp_rows){matrix, labels->labelled}, NULL, 0);
    for (size_t word = 0; word < matrix->words; word++) others[word] &= ~members[word];
    return others;
}
