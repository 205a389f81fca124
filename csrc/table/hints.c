#include "table/hints.h"

#include "table/cell.h"
#include "table/coding.h"
#include "util/text.h"

#define MIN_BASKETS 20
#define MIN_PIVOT_COLUMNS 4
#define TELLING_VALUES 300

static bool is_named_like(const gfp_column *column, const char *words) {
    gfp_span name = gfp_span_of(column->name), rest = gfp_span_of(words);
    for (gfp_span word; (word = gfp_take_word(&rest)).size;)
        for (size_t at = 0; at + word.size <= name.size; at++)
            if (gfp_equal_folded((gfp_span){name.bytes + at, word.size}, word)) return true;
    return false;
}

static bool repeats(const gfp_column *column, size_t n_rows) {
    return column->values.size > 1 && 10 * column->values.size <= 9 * n_rows;
}

/* The first column with such a name whose values repeat, or NULL. */
static const gfp_column *find_column(const gfp_data *table, const char *words,
                                     const gfp_column *taken) {
    for (const gfp_column *column = table->columns;
         column < table->columns + table->column_names.size; column++)
        if (column != taken && repeats(column, table->n_rows) && is_named_like(column, words))
            return column;
    return NULL;
}

static void hint_at_long(gfp_task *task, const gfp_data *table) {
    const gfp_column *key = find_column(
        table, "invoice transaction basket receipt order ticket bill cart session visit tid", NULL);
    if (!key) key = find_column(table, "member customer user patient id", NULL);
    const gfp_column *item =
                         find_column(table, "item product sku article description stockcode", key),
                     *first = table->columns;
    bool is_pair = table->column_names.size == 2 && first[0].values.size >= MIN_BASKETS &&
                   repeats(first, table->n_rows) && first[1].values.size >= 5 &&
                   gfp_kind_of(gfp_cell_at(first + 1, 0)) <= GFP_KIND_CODE;
    if (is_pair && !(key && item)) key = first, item = first + 1;
    if (key && item)
        gfp_note(task,
                 "This table seems to have a line per item of a basket. If so, give {transaction} "
                 "as '%.80s' and {item} as '%.80s'%s. If not, {layout=table} ends this message.",
                 key->name, item->name,
                 task->run->call->command_line
                     ? ""
                     : " to read, or for a frame to Transactions.from_long");
}

/* Quantities of at least 0, in a column that is mostly 0 or missing. */
static bool is_sparse_quantity(const gfp_column *column, int64_t total, bool *has_counts) {
    int64_t n_present = 0;
    for (uint32_t value = 0; value < column->values.size; value++) {
        if (gfp_kind_of(gfp_cell_at(column, value)) != GFP_KIND_NUMBER ||
            column->numbers[value] < 0)
            return false;
        n_present += column->numbers[value] ? column->counts[value] : 0;
        *has_counts |= column->numbers[value] > 1;
    }
    return n_present <= total - total / 3;
}

static void hint_at_pivot(gfp_task *task, const gfp_data *table) {
    size_t n_sparse = 0, width = table->column_names.size;
    bool has_counts = false;
    for (size_t k = 0; k < width; k++) {
        bool has_own = false;
        if (is_sparse_quantity(table->columns + k, table->total, &has_own))
            n_sparse++, has_counts |= has_own;
    }
    if (has_counts && n_sparse >= GFP_MIN(MIN_PIVOT_COLUMNS, GFP_MAX(width, 3)) &&
        n_sparse + 1 + width / 10 >= width)
        gfp_note(task, "This table seems to hold quantities of items, and 0 becomes a condition "
                       "too. To ask only whether each item is there, give {layout=onehot}. "
                       "Otherwise, {layout=table} ends this message.");
}

void gfp_hint_at_layout(gfp_task *task, const gfp_data *data) {
    if (data->matrix ||
        (data->schema.layout != GFP_ANY_LAYOUT && data->schema.layout != GFP_COLUMNS))
        return;
    hint_at_long(task, data);
    hint_at_pivot(task, data);
}

/* NA is North America beside EU and APAC, and Namibia beside DE and US. */
static bool may_have_code_na(const gfp_column *column) {
    size_t n_codes = 0, n_texts = 0, n = GFP_MIN(column->values.size, TELLING_VALUES);
    for (uint32_t value = 0; value < n; value++) {
        gfp_span text = gfp_text_at(&column->values, value);
        n_texts += column->kinds[value] == GFP_KIND_TEXT;
        n_codes += text.size >= 2 && text.size <= 5 && !gfp_is_one_of(text, "yes|true|false") &&
                   strspn(text.bytes, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == text.size;
        if (gfp_is_one_of(text, "yes")) return false;
    }
    return 2 * n_codes > n ||
           (2 * n_texts > n && is_named_like(column, "region continent market territory"));
}

bool gfp_hint_at_lost_codes(gfp_task *task, const gfp_data *table) {
    gfp_listing names = {0};
    const gfp_column_plan *asked = NULL;
    for (size_t k = 0; k < table->column_names.size; k++) {
        const gfp_column *column = table->columns + k;
        if (!column->lost_na || (column->type != GFP_TYPE_CATEGORY && !may_have_code_na(column)))
            continue;
        if (!asked) asked = gfp_plans_asked(task, task, table);
        if (asked[k].role != GFP_IGNORED && !asked[k].missing.size)
            gfp_listing_add(&names, gfp_span_of(column->name));
    }
    if (names.n_shown)
        gfp_note(task, "The category 'NA' of %s is taken as missing. To keep it, give %s.",
                 gfp_listing_end(&names),
                 task->run->call->command_line ? "--missing \"\"" : "missing=[]");
    return names.n_shown > 0;
}
