#include "read/shape.h"

#include <math.h>

#include "util/text.h"

#define MAX_NOTES 30
/* Instruments write long lists of their settings above a header. */
#define MAX_NOTES_ABOVE_HEADER 500
#define MIN_TELLING_CELLS 12

static bool is_whole(double number) {
    return number >= 0 && number == floor(number);
}

/* ---- Headers -------------------------------------------------------------------------------- */

typedef struct {
    int score;     /* above 0 for a header */
    bool is_typed; /* a name stands above numbers */
    bool is_fresh; /* its cells are distinct texts that no later record has */
} header_evidence;

static bool is_binary(const gfp_sample *sample, uint32_t code) {
    return sample->number[code] == 0 || sample->number[code] == 1 ||
           gfp_is_one_of(gfp_text_at(&sample->texts, code), "true|false");
}

static bool is_year(const gfp_sample *sample, uint32_t code) {
    return code != GFP_NONE && is_whole(sample->number[code]) && sample->number[code] >= 1900 &&
           sample->number[code] <= 2100;
}

/* `stamp` is per code, and tells the values that this column has had. */
static void weigh_column(const gfp_sample *sample, size_t first, uint32_t column,
                         const bool *is_copy, uint32_t *stamp, header_evidence *evidence) {
    uint32_t head = gfp_sample_value(sample, first, column);
    size_t n = 0, n_numbers = 0, n_binary = 0, n_distinct = 0, n_years = 0;
    if (head == GFP_NONE) return;
    for (size_t record = first + 1; record < sample->records.size; record++) {
        uint32_t code = gfp_sample_value(sample, record, column);
        if (code == GFP_NONE || is_copy[record]) continue;
        n++;
        n_numbers += sample->kind[code] == GFP_CELL_NUMBER;
        n_binary += is_binary(sample, code);
        n_years += is_year(sample, code);
        n_distinct += stamp[code] != column + 1;
        stamp[code] = column + 1;
    }
    bool recurs = stamp[head] == column + 1, is_numeric = n && 10 * n_numbers >= 9 * n;
    bool names_year = is_year(sample, head) && n >= 4 && 5 * n_years < n &&
                      (is_year(sample, gfp_sample_value(sample, first, column + 1)) ||
                       (column && is_year(sample, gfp_sample_value(sample, first, column - 1))));
    if (n && n_binary == n && !is_binary(sample, head) &&
        (n >= 8 || sample->kind[head] == GFP_CELL_TEXT))
        evidence->score += 3, evidence->is_typed = true;
    else if (names_year || (is_numeric && sample->kind[head] == GFP_CELL_TEXT && !recurs))
        evidence->score += 3, evidence->is_typed = true;
    else if (is_numeric)
        evidence->score -= !is_year(sample, head) || n_years > 0 || n < 4;
    else if (recurs)
        evidence->score -= 2;
    else if (n ? 2 * n_distinct <= n : first + 1 == sample->records.size)
        evidence->score += 1;
}

static size_t quantities_in(const gfp_sample *sample, size_t record) {
    size_t n = 0;
    for (uint32_t k = 0; k < gfp_sample_width(sample, record); k++)
        n += sample->is_quantity[gfp_list_at(&sample->records, record)[k]];
    return n;
}

/* How many full lines of words alone start at `first`, if a row with several numbers follows. */
static size_t lines_of_words(const gfp_sample *sample, size_t first) {
    for (size_t n = 0; n <= GFP_MAX_EXTRA_HEADERS + 1 && first + n < sample->records.size; n++) {
        if (gfp_sample_width(sample, first + n) != sample->usual_width) break;
        size_t n_quantities = quantities_in(sample, first + n);
        if (n_quantities) return n_quantities > 1 ? n : 0;
    }
    return 0;
}

/* Files that were joined repeat their header now and then. Frequent copies are just common rows. */
static bool *copies_of(gfp_task *task, const gfp_sample *sample, size_t first) {
    size_t n = sample->records.size, n_copies = 0, width = gfp_sample_width(sample, first);
    bool *is_copy = GFP_ZEROS(task, bool, n);
    for (size_t record = first + 1; width > 1 && record < n; record++)
        n_copies += is_copy[record] =
            gfp_sample_width(sample, record) == width &&
            memcmp(gfp_list_at(&sample->records, record), gfp_list_at(&sample->records, first),
                   width * sizeof(uint32_t)) == 0;
    return 8 * n_copies > n ? memset(is_copy, 0, n) : is_copy;
}

static header_evidence weigh_header(gfp_task *task, const gfp_sample *sample, size_t first,
                                    bool by_column) {
    header_evidence evidence = {.is_fresh = true};
    uint32_t *stamp = GFP_ZEROS(task, uint32_t, sample->texts.size),
             *uses = GFP_ZEROS(task, uint32_t, sample->texts.size);
    bool *is_copy = copies_of(task, sample, first);
    /* Units or questions below the names are no evidence against them. */
    for (size_t k = by_column ? lines_of_words(sample, first) : 0; k > 1; k--)
        is_copy[first + k - 1] = true;
    for (size_t record = first; record < sample->records.size; record++)
        for (uint32_t k = 0; !is_copy[record] && k < gfp_sample_width(sample, record); k++)
            uses[gfp_list_at(&sample->records, record)[k]]++;
    for (uint32_t column = 0; column < gfp_sample_width(sample, first); column++) {
        uint32_t head = gfp_sample_value(sample, first, column);
        evidence.is_fresh &=
            head == GFP_NONE || (uses[head] == 1 && sample->kind[head] == GFP_CELL_TEXT);
        if (by_column) weigh_column(sample, first, column, is_copy, stamp, &evidence);
        gfp_poll(task, sample->records.size);
    }
    return evidence;
}

/* From column `from` on, the cells count up after one stem: Item 1, Item 2; V1, V2; 0, 1, 2. */
static bool is_numbered(const gfp_sample *sample, size_t record, uint32_t from, bool *has_stem) {
    uint32_t width = gfp_sample_width(sample, record);
    gfp_span stem = {0};
    double start = 0;
    for (uint32_t column = from; column < width; column++) {
        gfp_span cell = gfp_text_at(&sample->texts, gfp_list_at(&sample->records, record)[column]),
                 own = cell;
        double number = 0, place = 1;
        for (; own.size && gfp_is_digit(own.bytes[own.size - 1]); place *= 10)
            number += place * (own.bytes[--own.size] - '0');
        if (column == from) stem = own, start = number;
        if (own.size == cell.size || !gfp_span_equal(own, stem) || start > 1 ||
            number != start + column - from)
            return false;
    }
    *has_stem = stem.size > 0;
    return width >= from + 2;
}

/* ---- Rows ----------------------------------------------------------------------------------- */

typedef struct {
    double n_rows, n_cells, n_usual, n_padded, n_gapped, n_wider;
    double n_repeats,
        expected_repeats; /* of a value within a row; and if the columns were independent */
    double n_shared;      /* cells whose value also occurs in another column */
    double n_recurring;   /* cells whose value occurs again anywhere */
    double n_ascending, n_fractions, n_numbers, n_distinct, largest;
} row_evidence;

static void weigh_row(const gfp_sample *sample, size_t record, uint32_t from, uint32_t *last_row,
                      row_evidence *rows) {
    uint32_t width = gfp_sample_width(sample, record), n_values = 0, end = from;
    bool ascends = true;
    double previous = -1;
    for (uint32_t column = from; column < width; column++) {
        uint32_t code = gfp_sample_value(sample, record, column);
        if (code == GFP_NONE) continue;
        double number = sample->number[code];
        n_values++, end = column + 1;
        rows->n_repeats += last_row[code] == record + 1;
        rows->n_distinct += last_row[code] == 0;
        last_row[code] = (uint32_t)record + 1;
        rows->n_numbers += !isnan(number);
        rows->n_fractions += !isnan(number) && !is_whole(number);
        ascends &= is_whole(number) && number > previous;
        if (number > rows->largest) rows->largest = number;
        previous = number;
    }
    if (n_values == 0) return;
    rows->n_rows++, rows->n_cells += n_values, rows->n_ascending += ascends;
    rows->n_usual += width == sample->usual_width, rows->n_padded += end < width,
        rows->n_gapped += n_values < end - from;
}

static row_evidence weigh_rows(gfp_task *task, const gfp_sample *sample, size_t first,
                               uint32_t from) {
    row_evidence rows = {0};
    size_t n_codes = sample->texts.size, n_records = sample->records.size;
    uint32_t *last_row = GFP_ZEROS(task, uint32_t, n_codes), widest = 0;
    for (size_t record = first; record < n_records; record++) {
        weigh_row(sample, record, from, last_row, &rows);
        widest = GFP_MAX(widest, gfp_sample_width(sample, record));
        rows.n_wider +=
            first > 0 && gfp_sample_width(sample, record) > gfp_sample_width(sample, first - 1);
    }
    /* Per value: its cells in the columns so far, in this column, and in its fullest column. */
    uint32_t *before = GFP_ZEROS(task, uint32_t, n_codes),
             *here = GFP_ZEROS(task, uint32_t, n_codes), *most = GFP_ZEROS(task, uint32_t, n_codes);
    uint32_t *codes = GFP_PUSH(task, uint32_t, n_records + 1);
    for (uint32_t column = from; column < GFP_MIN(widest, 1000); column++) {
        size_t n = 0, n_earlier = 0;
        for (size_t record = first; record < n_records; record++)
            if ((codes[n] = gfp_sample_value(sample, record, column)) != GFP_NONE) n++;
        for (size_t k = 0; k < n; k++) here[codes[k]]++, n_earlier += before[codes[k]];
        if (n) rows.expected_repeats += (double)n_earlier / rows.n_rows;
        for (size_t k = 0; k < n; k++) {
            if (here[codes[k]] == 0) continue;
            before[codes[k]] += here[codes[k]];
            most[codes[k]] = GFP_MAX(most[codes[k]], here[codes[k]]);
            here[codes[k]] = 0;
        }
    }
    for (size_t code = 0; code < n_codes; code++) {
        rows.n_shared += before[code] > most[code] ? before[code] : 0;
        rows.n_recurring += before[code] > 1 ? before[code] : 0;
    }
    return rows;
}

/* In baskets an item may stand in any position, but not twice in a row. */
static bool look_like_baskets(const row_evidence *rows, bool is_uneven, bool has_names) {
    /* A few baskets of words have few items in common, so only those that recur are evidence. */
    bool are_words = !has_names && rows->n_numbers == 0 && rows->n_repeats == 0;
    double n_telling = are_words ? GFP_MAX(rows->n_recurring, !is_uneven) : rows->n_cells;
    if (are_words && is_uneven && rows->n_recurring < MIN_TELLING_CELLS) n_telling = 0;
    if (rows->n_gapped > 0.05 * rows->n_rows || rows->n_shared < 0.3 * n_telling) return false;
    if (is_uneven)
        return rows->n_repeats <= 0.25 * rows->expected_repeats ||
               rows->n_repeats <= 0.05 * rows->n_cells;
    return rows->n_repeats == 0 && rows->n_fractions == 0 &&
           (rows->expected_repeats >= 5 || rows->n_numbers == 0) &&
           rows->n_shared >= (are_words ? 0.5 : 0.6) * n_telling;
}

/* ---- Deciding ------------------------------------------------------------------------------- */

static bool is_comment(const gfp_sample *sample, size_t record) {
    uint32_t code = gfp_sample_value(sample, record, 0);
    gfp_span text = code == GFP_NONE ? gfp_span_of("") : gfp_text_at(&sample->texts, code);
    return gfp_is_one_of(text, "#|%|//") || gfp_starts_folded(text, "# ") ||
           gfp_starts_folded(text, "% ") || gfp_starts_folded(text, "// ");
}

static bool recurs_below(const gfp_sample *sample, size_t record) {
    uint32_t code = gfp_sample_value(sample, record, 0);
    const gfp_lists *records = &sample->records;
    for (uint64_t at = records->offsets[GFP_MIN(record + 2, records->size)];
         at < records->offsets[records->size]; at++)
        if (records->items[at] == code) return sample->kind[code] == GFP_CELL_TEXT;
    return false;
}

/* Skips records that fill at most half of the usual width. Unless `boldly`, only if they are also
 * that short or hold one cell. */
static size_t skip_notes(const gfp_sample *sample, bool boldly) {
    size_t first = 0, half = sample->usual_width / 2;
    size_t most =
        boldly ? GFP_MAX(MAX_NOTES, GFP_MIN(MAX_NOTES_ABOVE_HEADER, sample->n_usual)) : MAX_NOTES;
    for (; first + 1 < sample->records.size && first < most; first++) {
        size_t filled = gfp_sample_filled(sample, first), width = gfp_sample_width(sample, first);
        bool is_titled = filled && gfp_sample_value(sample, first, 0) != GFP_NONE &&
                         (boldly || !recurs_below(sample, first));
        bool stands_apart =
            width != sample->usual_width && gfp_sample_filled(sample, first + 1) == 0;
        bool is_small = is_titled && filled <= half && (boldly || filled == 1 || width <= half);
        /* A data logger describes itself in one line of any width, and forms number their columns.
         */
        bool has_stem, may_be_names = width == sample->usual_width &&
                                      !is_numbered(sample, first, 0, &has_stem);
        bool is_preamble = boldly && first == 0 && is_titled && quantities_in(sample, 0) &&
                           lines_of_words(sample, 1) > may_be_names;
        if (filled && !is_small && !stands_apart && !is_preamble &&
            !(is_comment(sample, first) && width != sample->usual_width) &&
            !(boldly && is_titled && width + 1 < sample->usual_width))
            break;
    }
    return first;
}

/* R's write.table names every column but the first, which holds the row names. */
static bool lacks_first_name(gfp_task *task, const gfp_sample *sample, size_t first) {
    if (gfp_sample_width(sample, first) + 1 != sample->usual_width || sample->n_usual < 2)
        return false;
    bool *seen = GFP_ZEROS(task, bool, sample->texts.size), ends_filled = false;
    for (size_t record = first + 1; record < sample->records.size; record++) {
        uint32_t name = gfp_sample_value(sample, record, 0);
        if (gfp_sample_filled(sample, record) == 0) continue;
        if (name == GFP_NONE || seen[name] ||
            gfp_sample_width(sample, record) != sample->usual_width)
            return false;
        seen[name] = true;
        ends_filled |= gfp_sample_value(sample, record, sample->usual_width - 1) != GFP_NONE;
    }
    return ends_filled && weigh_header(task, sample, first, false).is_fresh;
}

typedef struct {
    gfp_shape shape;
    header_evidence head;
} reading;

static reading read_as_table(gfp_task *task, const gfp_sample *sample, size_t first,
                             gfp_header header) {
    reading table = {{.is_table = true, .n_notes = first}, weigh_header(task, sample, first, true)};
    bool has_stem,
        counts_up =
            is_numbered(sample, first, gfp_sample_value(sample, first, 0) == GFP_NONE, &has_stem);
    table.shape.has_row_names = header != GFP_NO_HEADER && lacks_first_name(task, sample, first);
    bool is_likely =
        table.shape.has_row_names || table.head.score > 0 ||
        (table.head.score == 0 && table.head.is_fresh) ||
        (counts_up && gfp_sample_width(sample, first) > 2 && !has_stem &&
         sample->number[gfp_list_at(&sample->records,
                                    first)[gfp_sample_value(sample, first, 0) == GFP_NONE]] == 0);
    table.shape.has_header = header == GFP_GUESS_HEADER ? is_likely : header == GFP_HEADER;
    table.shape.width = table.shape.has_header
                            ? gfp_sample_width(sample, first) + table.shape.has_row_names
                            : sample->usual_width;
    if (!table.shape.has_header && sample->n_usual < 0.75 * (double)sample->n_filled)
        for (size_t record = first; record < sample->records.size; record++)
            table.shape.width = GFP_MAX(table.shape.width, gfp_sample_width(sample, record));
    return table;
}

/* A title above baskets shows by a blank line below it, or by being text above numbers. */
static size_t notes_above_baskets(gfp_task *task, const gfp_sample *sample) {
    size_t first = 0, n = sample->records.size, last = n;
    while (first + 1 < n &&
           (is_comment(sample, first) || (first && gfp_sample_filled(sample, first) == 0)))
        first++;
    while (last && gfp_sample_filled(sample, last - 1) == 0) last--;
    if (first + 2 >= last || gfp_sample_filled(sample, first) == 0) return first;
    size_t next = first + 1, n_blank = 0;
    while (gfp_sample_filled(sample, next) == 0) next++;
    for (size_t record = next; record < last; record++)
        n_blank += gfp_sample_filled(sample, record) == 0;
    bool has_word = false;
    for (uint32_t k = 0; k < gfp_sample_width(sample, first); k++)
        has_word |= sample->kind[gfp_list_at(&sample->records, first)[k]] == GFP_CELL_TEXT;
    row_evidence rows = weigh_rows(task, sample, next, 0);
    bool has_stem, is_header = is_numbered(sample, first, 1, &has_stem);
    if (has_word && !is_header && rows.n_numbers == rows.n_cells && rows.n_rows >= 4) return next;
    if (!weigh_header(task, sample, first, false).is_fresh) return first;
    uint32_t word =
        gfp_sample_filled(sample, first) == 1 ? gfp_sample_value(sample, first, 0) : GFP_NONE;
    bool is_label =
        word != GFP_NONE &&
        gfp_is_one_of(
            gfp_text_at(&sample->texts, word),
            "item|items|product|products|basket|baskets|transaction|transactions|itemset|itemsets");
    return is_label || (next > first + 1 && n_blank == 0 && rows.n_rows >= 4) ? next : first;
}

static gfp_shape read_as_baskets(gfp_task *task, const gfp_sample *sample, gfp_header header) {
    gfp_shape shape = {.n_notes = notes_above_baskets(task, sample),
                       .has_header = header == GFP_HEADER};
    if (header == GFP_NO_HEADER) shape.n_notes = 0;
    if (header == GFP_HEADER && shape.n_notes == 1) shape.n_notes = 0;
    row_evidence rows = weigh_rows(task, sample, shape.n_notes + 1, 0);
    shape.is_padded = rows.n_padded > 0 && rows.n_usual == rows.n_rows;
    for (uint32_t from = 0; from < 2 && header != GFP_NO_HEADER; from++) {
        bool has_stem;
        if (!is_numbered(sample, shape.n_notes, from, &has_stem) || rows.n_wider > 0) continue;
        if (has_stem ? !weigh_header(task, sample, shape.n_notes, false).is_fresh
                     : !shape.is_padded ||
                           sample->number[gfp_list_at(&sample->records, shape.n_notes)[from]] != 0)
            continue;
        shape.has_header = true;
        shape.has_row_names = from;
        break;
    }
    return shape;
}

/* Whether a word that is common in headers, and no item, stands in the record. */
static bool is_named(const gfp_sample *sample, size_t record) {
    for (uint32_t column = 0; column < gfp_sample_width(sample, record); column++)
        if (gfp_is_one_of(
                gfp_text_at(&sample->texts, gfp_list_at(&sample->records, record)[column]),
                "name|class|label|target|type|category|outcome|status|result|from|to|id|y"))
            return true;
    return false;
}

/* Whether the columns that the header names keep their values to themselves, as no positions in
 * baskets do. The rows may go on beyond them. */
static bool has_steady_columns(gfp_task *task, const gfp_sample *sample, const reading *table) {
    size_t width = table->shape.width, n_rows = 0, n_full = 0, n_recurring = 0, n_moved = 0;
    uint32_t *column_after = GFP_ZEROS(task, uint32_t, sample->texts.size);
    for (size_t record = table->shape.n_notes + 1; record < sample->records.size; record++) {
        n_rows += gfp_sample_filled(sample, record) > 0;
        n_full += gfp_sample_width(sample, record) >= width;
        for (uint32_t column = 0; column < GFP_MIN(width, gfp_sample_width(sample, record));
             column++) {
            uint32_t code = gfp_sample_value(sample, record, column);
            if (code == GFP_NONE || sample->kind[code] != GFP_CELL_TEXT) continue;
            n_recurring += column_after[code] != 0;
            n_moved += column_after[code] && column_after[code] != column + 1;
            column_after[code] = column + 1;
        }
    }
    bool has_evidence = n_recurring >= MIN_TELLING_CELLS || table->head.is_typed;
    return width > 1 && n_rows >= 8 && 10 * n_full >= 9 * n_rows && has_evidence &&
           20 * n_moved <= n_recurring;
}

static bool is_table(gfp_task *task, const gfp_sample *sample, const reading *table,
                     const gfp_shape *baskets) {
    if (baskets->has_header) {
        row_evidence rows = weigh_rows(task, sample, baskets->n_notes + 1, baskets->has_row_names);
        if (look_like_baskets(&rows, rows.n_padded > 0 || rows.n_usual < rows.n_rows, false))
            return false;
    }
    row_evidence rows = weigh_rows(task, sample, table->shape.n_notes + table->shape.has_header, 0);
    bool is_even = rows.n_usual >= 0.75 * rows.n_rows,
         fits_header = table->shape.has_header && rows.n_wider <= GFP_MAX(1, 0.1 * rows.n_rows);
    if (table->shape.has_row_names) return true;
    bool are_codes = rows.n_numbers == rows.n_cells && rows.n_fractions + rows.n_repeats == 0;
    if (table->shape.has_header && !fits_header && table->head.is_fresh && table->head.score > 0 &&
        sample->separator != ' ' && !are_codes && has_steady_columns(task, sample, table))
        return true;
    if (sample->usual_width == 1 && sample->n_split > 0 &&
        !(fits_header && table->head.is_typed && table->shape.width > 1))
        return false;
    if (table->shape.width == 1)
        return table->shape.has_header && table->head.is_typed && rows.n_fractions > 0;
    if (fits_header && table->head.is_typed &&
        (is_even || rows.n_numbers < rows.n_cells ||
         rows.n_repeats + rows.n_fractions + rows.n_gapped > 0))
        return true;
    bool has_names = fits_header && table->head.is_fresh && table->head.score > 0;
    if (has_names && (is_even || rows.n_shared < 0.3 * rows.n_cells || rows.n_gapped > 0) &&
        !(rows.n_padded > 0.5 * rows.n_rows && look_like_baskets(&rows, true, true)))
        return true;
    if (!is_even)
        return rows.n_rows >= 20 && rows.n_gapped > 0.05 * rows.n_rows &&
               rows.n_shared < 0.3 * rows.n_cells;
    if (sample->separator == ' ')
        return rows.n_usual >= 0.98 * rows.n_rows &&
               (rows.n_fractions > 0 || rows.n_repeats > 0.5 * rows.n_rows);
    bool are_sorted_codes = rows.n_ascending >= 0.95 * rows.n_rows && sample->usual_width >= 5 &&
                            rows.largest <= 2 * rows.n_distinct;
    if (are_sorted_codes && !table->head.is_typed) return false;
    rows = weigh_rows(task, sample, baskets->n_notes, 0);
    bool is_uneven = rows.n_padded > 0.1 * rows.n_rows || rows.n_usual < 0.98 * rows.n_rows;
    bool starts_full = table->head.is_fresh && table->shape.n_notes == baskets->n_notes &&
                       gfp_sample_filled(sample, baskets->n_notes) == sample->usual_width;
    has_names |= (is_uneven && starts_full) || is_named(sample, table->shape.n_notes);
    return !look_like_baskets(&rows, is_uneven, has_names);
}

gfp_shape gfp_guess_shape(gfp_task *task, const gfp_sample *sample, gfp_layout layout,
                          gfp_header header) {
    if (sample->n_filled == 0) return (gfp_shape){.is_table = layout > GFP_BASKETS};
    gfp_mark mark = gfp_arena_mark(task);
    reading table = read_as_table(task, sample, skip_notes(sample, true), header);
    if (!table.shape.has_header || (!table.head.is_typed && !table.head.is_fresh))
        table = read_as_table(task, sample, skip_notes(sample, false), header);
    gfp_shape baskets = read_as_baskets(task, sample, header);
    bool as_table =
        layout == GFP_ANY_LAYOUT ? is_table(task, sample, &table, &baskets) : layout != GFP_BASKETS;
    gfp_arena_rewind(task, mark);
    return as_table ? table.shape : baskets;
}
