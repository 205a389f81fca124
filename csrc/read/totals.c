#include "read/totals.h"

#include <math.h>

#include "table/coding.h"
#include "util/text.h"

#define MAX_FOOTER_ROWS 20
#define LONGEST_LABEL 48
/* Rounded parts do not add up to their total exactly. */
#define TOLERANCE 1e-4
/* With no word to announce it, a sum of fewer numbers may be chance. */
#define MIN_UNLABELLED_TERMS 8

static const char total_words[] =
    "total totals subtotal subtotals sub-total sum summe gesamt gesamtsumme gesamtergebnis "
    "insgesamt zwischensumme ergebnis totaux sous-total somme ensemble totale totali totales "
    "totais "
    "suma soma totaal eindtotaal subtotaal totalt summa totalsumma ialt yhteensä kokku razem "
    "ogółem celkem součet spolu összesen végösszeg ukupno skupaj toplam σύνολο итого итог всего "
    "разом всього усього общо jumlah tổng รวม कुल योग الإجمالي المجموع סה\"כ 合计 总计 小计 合計 "
    "總計 総計 小計 計 합계 총계 소계";
static const char summary_words[] =
    "all overall average avg mean median count min minimum max maximum result results summary "
    "balance saldo mittelwert durchschnitt anzahl moyenne promedio media média gemiddelde среднее "
    "平均 평균";

typedef enum { NO_LABEL, SUMMARY_LABEL, TOTAL_LABEL } label_kind;

/* Each sum is kept for both readings of a number. */
typedef struct {
    double all[2], labelled[2], sizes;
    int64_t n_terms;
} column_sums;

struct gfp_totals {
    gfp_dictionary *words; /* those for a total come first */
    size_t n_total_words;
    gfp_dictionary *labels; /* the cells so far that have such a word */
    GFP_VECTOR(int64_t) label_counts;
    size_t n_first_gaps; /* missing cells in the first row */
    bool has_rows;
    column_sums sums[];
};

static void add_words(gfp_task *task, gfp_totals *totals, const char *words) {
    gfp_span rest = gfp_span_of(words);
    for (gfp_span word; (word = gfp_take_word(&rest)).size;) gfp_intern(task, totals->words, word);
}

gfp_totals *gfp_totals_new(gfp_task *task, void *owner, size_t n_columns) {
    gfp_totals *totals =
        gfp_alloc(task, owner, 1, sizeof *totals + n_columns * sizeof(column_sums), true);
    totals->words = gfp_dictionary_new(task, totals);
    totals->labels = gfp_dictionary_new(task, totals);
    add_words(task, totals, total_words);
    totals->n_total_words = gfp_dictionary_texts(totals->words).size;
    add_words(task, totals, summary_words);
    return totals;
}

static uint32_t word_code(const gfp_totals *totals, gfp_span word) {
    char folded[LONGEST_LABEL];
    while (word.size && strchr("*(<[-=_", word.bytes[0])) word = gfp_span_from(word, 1);
    while (word.size && strchr("*)>]-=_:.,", word.bytes[word.size - 1])) word.size--;
    gfp_take_end(&word, "：");
    gfp_fold(word, folded);
    return gfp_lookup(totals->words, (gfp_span){folded, word.size});
}

/* Total, Grand total, TOTAL: and Total (12 rows) have the word at one end. */
static label_kind label_in(const gfp_totals *totals, gfp_span text) {
    if (text.size > LONGEST_LABEL) return NO_LABEL;
    const char *space = memchr(text.bytes, ' ', text.size);
    /* Most identifiers end here. */
    if (!space && gfp_is_digit(text.bytes[text.size - 1])) return NO_LABEL;
    uint32_t code =
        word_code(totals, space ? gfp_span_to(text, (size_t)(space - text.bytes)) : text);
    if (space && code >= totals->n_total_words) {
        uint32_t last = word_code(totals, gfp_span_of(strrchr(text.bytes, ' ') + 1));
        code = GFP_MIN(code, last);
    }
    return code == GFP_NONE ? NO_LABEL : code < totals->n_total_words ? TOTAL_LABEL : SUMMARY_LABEL;
}

bool gfp_is_total_word(const gfp_totals *totals, gfp_span text) {
    if (gfp_starts_folded(text, "grand ")) text = gfp_span_from(text, strlen("grand "));
    return text.size <= LONGEST_LABEL && word_code(totals, text) < totals->n_total_words;
}

static label_kind label_of(const gfp_totals *totals, const gfp_column *column, uint32_t value) {
    return column->kinds[value] == GFP_KIND_TEXT
               ? label_in(totals, gfp_text_at(&column->values, value))
               : NO_LABEL;
}

static bool is_term(const gfp_column *column, uint32_t value) {
    return value != GFP_NONE && (column->kinds[value] & GFP_KIND_MASK) == GFP_KIND_NUMBER &&
           column->numbers[value] != 0;
}

static double term(const gfp_column *column, uint32_t value, int reading) {
    gfp_cell cell = {column->kinds[value], column->numbers[value], column->others[value], {"", 0}};
    return gfp_number_of(cell, reading ? GFP_COMMA_DAY_FIRST : GFP_POINT_MONTH_FIRST);
}

static void add_term(column_sums *sums, const gfp_column *column, uint32_t value, int64_t count) {
    if (!is_term(column, value)) return;
    for (int reading = 0; reading < 2; reading++)
        sums->all[reading] += (double)count * term(column, value, reading);
    sums->sizes += (double)count * fabs(term(column, value, 0));
    sums->n_terms += count;
}

static void add_labelled_row(gfp_totals *totals, const gfp_data *block, size_t row, double sign) {
    for (size_t k = 0; k < block->column_names.size; k++) {
        const gfp_column *column = block->columns + k;
        for (int reading = 0; reading < 2 && is_term(column, column->codes[row]); reading++)
            totals->sums[k].labelled[reading] += sign * term(column, column->codes[row], reading);
    }
}

static size_t gaps_in(const gfp_data *block, size_t row) {
    size_t n = 0;
    for (size_t k = 0; k < block->column_names.size; k++)
        n += block->columns[k].codes[row] == GFP_NONE;
    return n;
}

void gfp_totals_add(gfp_task *task, gfp_totals *totals, const gfp_data *block) {
    if (!totals->has_rows && block->n_rows) totals->n_first_gaps = gaps_in(block, 0);
    totals->has_rows |= block->n_rows > 0;
    gfp_mark mark = gfp_arena_mark(task);
    bool *is_labelled = NULL;
    for (size_t k = 0; k < block->column_names.size; k++) {
        const gfp_column *column = block->columns + k;
        bool *is_total = NULL;
        for (uint32_t value = 0; value < column->values.size; value++) {
            add_term(totals->sums + k, column, value, column->counts[value]);
            label_kind label = label_of(totals, column, value);
            gfp_poll(task, 10);
            if (!label) continue;
            uint32_t code = gfp_intern(task, totals->labels, gfp_text_at(&column->values, value));
            if (code == totals->label_counts.size)
                GFP_APPEND(task, totals, totals->label_counts, 0);
            totals->label_counts.at[code] += column->counts[value];
            if (label != TOTAL_LABEL) continue;
            if (!is_total) is_total = GFP_ZEROS(task, bool, column->values.size);
            is_total[value] = true;
        }
        if (is_total && !is_labelled) is_labelled = GFP_ZEROS(task, bool, block->n_rows);
        for (size_t row = 0; is_total && row < block->n_rows; row++)
            is_labelled[row] |= column->codes[row] != GFP_NONE && is_total[column->codes[row]];
    }
    for (size_t row = 0; is_labelled && row < block->n_rows; row++) {
        if (is_labelled[row]) add_labelled_row(totals, block, row, 1);
        gfp_poll(task, is_labelled[row] ? 5 * block->column_names.size : 1);
    }
    gfp_arena_rewind(task, mark);
}

static bool is_near(double a, double b) {
    return a != 0 && isfinite(a) && fabs(a - b) <= TOLERANCE * fabs(a);
}

typedef struct {
    size_t n_gaps, n_texts;
    size_t n_sums, n_long_sums; /* cells that are the sum of those above; of many, of one sign */
    label_kind label;           /* of a text that no other row has */
    bool has_total_word, is_kept;
    gfp_span text; /* its label, or else its first cell */
} last_row;

static last_row look_at_last(const gfp_totals *totals, const gfp_data *block,
                             const gfp_schema *schema) {
    last_row row = {.text = {"", 0}};
    for (size_t k = 0; k < block->column_names.size; k++) {
        const gfp_column *column = block->columns + k;
        const column_sums *sums = totals->sums + k;
        uint32_t value = column->codes[block->n_rows - 1];
        row.n_gaps += value == GFP_NONE;
        if (value == GFP_NONE) continue;
        gfp_span text = gfp_text_at(&column->values, value);
        if (!row.text.size) row.text = text;
        row.n_texts += column->kinds[value] == GFP_KIND_TEXT;
        label_kind label = label_of(totals, column, value);
        row.has_total_word |= label == TOTAL_LABEL;
        if (label > row.label && totals->label_counts.at[gfp_lookup(totals->labels, text)] == 1) {
            row.label = label;
            row.text = text;
            row.is_kept = gfp_is_stated_category(schema, gfp_text_at(&block->column_names, k));
        }
        if (!is_term(column, value) || sums->n_terms < 3) continue;
        bool is_sum = false;
        for (int reading = 0; reading < 2; reading++) {
            double own = term(column, value, reading);
            is_sum |= is_near(own, sums->all[reading] - own) ||
                      is_near(own, sums->all[reading] - sums->labelled[reading]);
        }
        row.n_sums += is_sum;
        row.n_long_sums += is_sum && sums->n_terms > MIN_UNLABELLED_TERMS &&
                           4 * fabs(term(column, value, 0)) >= sums->sizes;
    }
    return row;
}

/* A remark such as "Source: ...", which a spreadsheet has padded to the table's width. */
static bool is_footnote(const gfp_totals *totals, const gfp_data *block, const last_row *row,
                        bool is_set_apart) {
    size_t width = block->column_names.size;
    const gfp_column *first = block->columns;
    if (width < 3 || first->codes[block->n_rows - 1] == GFP_NONE) return false;
    gfp_span text = row->text;
    bool has_colon = gfp_place_of(text, ": ") < text.size;
    /* Its own commas may have split it into several cells. */
    if (is_set_apart && has_colon && row->n_gaps > totals->n_first_gaps) return true;
    if (row->n_gaps + 1 != width || row->n_texts != 1) return false;
    return is_set_apart || has_colon || gfp_starts_with(text, "# ") || gfp_starts_with(text, "*") ||
           gfp_starts_with(text, "©") || gfp_starts_folded(text, "copyright ") ||
           gfp_starts_folded(text, "end of ");
}

static bool is_summary(const gfp_totals *totals, const last_row *row, bool is_above_total) {
    bool has_gaps = row->n_gaps > totals->n_first_gaps;
    if (row->is_kept) return false;
    if (row->label == TOTAL_LABEL) return row->n_sums || has_gaps;
    /* Max and Average are also a name and a mark. */
    if (row->label && has_gaps && row->n_texts == 1 && (row->n_gaps > 1 || is_above_total))
        return true;
    return row->n_long_sums + (row->n_long_sums && (has_gaps || row->n_texts)) >= 2;
}

static void drop_last(gfp_totals *totals, gfp_data *block, const last_row *row) {
    if (row->has_total_word) add_labelled_row(totals, block, block->n_rows - 1, -1);
    block->n_rows--;
    block->total--;
    for (size_t k = 0; k < block->column_names.size; k++) {
        gfp_column *column = block->columns + k;
        uint32_t value = column->codes[block->n_rows];
        if (value == GFP_NONE) continue;
        add_term(totals->sums + k, column, value, -1);
        if (label_of(totals, column, value))
            totals->label_counts
                .at[gfp_lookup(totals->labels, gfp_text_at(&column->values, value))]--;
        if (--((int64_t *)column->counts)[value] == 0 && value + 1 == column->values.size)
            column->values.size--;
    }
}

/* Each level of subtotals adds the sum of the plain rows once more. */
static bool labelled_rows_add_up(const gfp_totals *totals, size_t n_columns) {
    for (const column_sums *sums = totals->sums; sums < totals->sums + n_columns; sums++)
        for (int reading = 0; reading < 2 && sums->n_terms > 2; reading++) {
            double labelled = sums->labelled[reading], plain = sums->all[reading] - labelled;
            for (int n_levels = 1; n_levels <= 3; n_levels++)
                if (is_near(labelled, n_levels * plain)) return true;
        }
    return false;
}

static void tell_kept(gfp_task *task, const gfp_totals *totals, const char *file_name) {
    gfp_texts labels = gfp_dictionary_texts(totals->labels);
    gfp_listing listing = {0};
    for (size_t k = 0; k < labels.size; k++) {
        if (totals->label_counts.at[k] && label_in(totals, gfp_text_at(&labels, k)) == TOTAL_LABEL)
            gfp_listing_add(&listing, gfp_text_at(&labels, k));
    }
    gfp_note(task,
             "%.200s: the rows with %s seem to be totals of other rows, but are counted as "
             "records. If they are totals, remove them.",
             file_name, gfp_listing_end(&listing));
}

void gfp_drop_footer(gfp_task *task, gfp_totals *totals, gfp_data *block, const gfp_schema *schema,
                     size_t n_set_apart, const char *file_name) {
    size_t n_dropped = 0;
    gfp_listing dropped = {0};
    bool ends_in_total = false, has_dropped_total = false;
    for (; block->n_rows > 1 && n_dropped < MAX_FOOTER_ROWS; n_dropped++) {
        last_row row = look_at_last(totals, block, schema);
        bool is_set_apart = n_dropped < n_set_apart && n_set_apart <= MAX_FOOTER_ROWS;
        bool is_summary_apart = is_set_apart && row.label && !row.is_kept;
        if (!is_summary(totals, &row, has_dropped_total) && !is_summary_apart &&
            !is_footnote(totals, block, &row, is_set_apart)) {
            ends_in_total = row.label == TOTAL_LABEL && !row.is_kept;
            break;
        }
        gfp_listing_add(&dropped, row.text);
        has_dropped_total |= row.label == TOTAL_LABEL;
        drop_last(totals, block, &row);
    }
    if (n_dropped)
        gfp_note(
            task,
            "%.200s: skipped the last %zu row(s) as totals or notes: %s. To keep a total, give "
            "its label's column the type category in {types}.",
            file_name, n_dropped, gfp_listing_end(&dropped));
    if (ends_in_total || labelled_rows_add_up(totals, block->column_names.size))
        tell_kept(task, totals, file_name);
}
