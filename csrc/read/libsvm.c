#include "read/libsvm.h"

#include <math.h>
#include <stdlib.h>

#include "read/basket_rows.h"
#include "table/column.h"
#include "util/number.h"
#include "util/sort.h"
#include "util/text.h"

#define BYTES_PER_PAIR 32
#define MAX_TABLE_CELLS ((size_t)1 << 29)

typedef struct {
    gfp_span index, value; /* the index is empty after the last pair */
    double number;         /* NaN if this is no pair */
} pair;

static pair take_pair(gfp_span *line) {
    gfp_span word = gfp_take_word(line);
    if (gfp_starts_with(word, "qid:")) word = gfp_take_word(line);
    size_t end = 0;
    while (end < word.size && gfp_is_digit(word.bytes[end])) end++;
    gfp_span value = gfp_span_from(word, end);
    bool is_pair = end && gfp_take(&value, ":");
    return (pair){is_pair ? gfp_span_to(word, end) : word, value,
                  is_pair ? gfp_parse_number(value, '.') : NAN};
}

static gfp_span without_comment(gfp_span line) {
    return gfp_trim(gfp_span_to(line, gfp_place_of(line, "#")));
}

/* Several labels stand between commas, and a row may have none. */
static gfp_span take_label(gfp_span *line) {
    gfp_span rest = *line, word = gfp_take_word(&rest);
    if (gfp_place_of(word, ":") < word.size) return gfp_span_to(word, 0);
    return *line = rest, word;
}

static bool is_label(gfp_span text) {
    for (size_t k = 0; k < text.size; k++)
        if (!strchr("0123456789+-.,eE", text.bytes[k])) return false;
    return true;
}

bool gfp_begin_libsvm(gfp_task *task, gfp_reader *reader) {
    gfp_layout layout = reader->options.schema.layout;
    size_t n_labelled = 0, n_lines = 0;
    bool has_values = false;
    if (layout == GFP_LONG || reader->options.separator || reader->options.header == GFP_HEADER)
        return false;
    const char *at = reader->decoder->at;
    for (gfp_span line; gfp_peek_line(reader->decoder, &at, &line);) {
        n_lines += (line = without_comment(line)).size > 0;
        gfp_span label = take_label(&line);
        if (!is_label(label)) return false;
        n_labelled += label.size && line.size;
        for (pair next; (next = take_pair(&line)).index.size;
             has_values |= next.number != 0 && next.number != 1)
            if (isnan(next.number)) return false;
    }
    if (n_labelled == 0 || 10 * n_labelled < n_lines) return false;
    reader->format = GFP_LIBSVM;
    reader->shape.is_table =
        layout == GFP_TABLE || layout == GFP_COLUMNS || (has_values && layout == GFP_ANY_LAYOUT);
    reader->splitter = gfp_splitter_new(task, reader, ' ', reader->options.skip + 1);
    return true;
}

typedef struct {
    gfp_list_builder *rows; /* of codes in `indices` */
    gfp_dictionary *indices, *labels, *values;
    GFP_VECTOR(uint32_t) label_codes, value_codes;
} sparse_rows;

static void add_line(gfp_task *task, const gfp_reader *reader, sparse_rows *all, gfp_span line) {
    GFP_APPEND(task, all, all->label_codes, gfp_intern(task, all->labels, take_label(&line)));
    for (pair next; (next = take_pair(&line)).index.size;) {
        bool fits = next.number == 0 || next.number == 1 || reader->shape.is_table ||
                    reader->options.schema.layout != GFP_ANY_LAYOUT;
        if (isnan(next.number) || !fits)
            gfp_fail(task, GFP_BAD_INPUT, "Line %zu of %.200s %s", reader->splitter->next_line - 1,
                     reader->decoder->name,
                     isnan(next.number) ? "is not LIBSVM, as the first lines are: it needs a label "
                                          "and then pairs such as 7:1."
                                        : "has a value other than 0 and 1: set the layout to table "
                                          "to use the values, or to baskets to drop them.");
        if (next.number == 0) continue;
        gfp_list_push(task, all->rows, gfp_intern(task, all->indices, next.index));
        if (reader->shape.is_table)
            GFP_APPEND(task, all, all->value_codes, gfp_intern(task, all->values, next.value));
    }
    gfp_list_end(task, all->rows);
}

static gfp_column column_of(gfp_task *task, const gfp_reader *reader, gfp_data *table,
                            uint32_t *codes, const gfp_dictionary *texts) {
    gfp_texts values = gfp_dictionary_texts(texts);
    return gfp_column_from_texts(
        task, table, codes, table->n_rows, &values, true,
        (gfp_cell_style){reader->missing, GFP_POINT_MONTH_FIRST, false, false});
}

/* The label, and then with `width` above 1 each index as a column. What a line leaves out is 0. */
static gfp_data *as_table(gfp_task *task, const gfp_reader *reader, sparse_rows *all,
                          size_t width) {
    gfp_lists rows = gfp_lists_of(all->rows);
    if (width > 1 && rows.size * width > MAX_TABLE_CELLS)
        gfp_fail(task, GFP_BAD_INPUT,
                 "%.200s is too wide to be a table, with %zu columns: use {layout=baskets}, which "
                 "keeps only whether a value is 0.",
                 reader->decoder->name, width);
    gfp_text_builder *names = gfp_text_builder_new(task, all);
    gfp_texts indices = gfp_dictionary_texts(all->indices),
              values = gfp_dictionary_texts(all->values);
    uint64_t *numbers = GFP_RAW(task, all, uint64_t, width);
    uint32_t *order = gfp_identity(task, width - 1), *place = GFP_RAW(task, all, uint32_t, width);
    for (size_t k = 0; k + 1 < width; k++)
        numbers[k] = strtoull(gfp_text_at(&indices, k).bytes, NULL, 10);
    gfp_sort_keys(task, numbers, order, width - 1);
    gfp_text_add(task, names, gfp_span_of("label"));
    for (uint32_t k = 0; k + 1 < width; k++)
        gfp_text_add(task, names, gfp_text_at(&indices, order[k])), place[order[k]] = k;
    gfp_texts header = gfp_texts_of(names);
    gfp_data *table = gfp_table_begin(task, &header, rows.size, NULL);
    table->columns[0] = column_of(
        task, reader, table,
        gfp_copy(task, table, all->label_codes.at, rows.size, sizeof(uint32_t)), all->labels);
    uint32_t *codes = GFP_NEW(task, table, uint32_t, rows.size *(width - 1));
    for (size_t row = 0; width > 1 && row < rows.size; row++)
        for (uint64_t at = rows.offsets[row]; at < rows.offsets[row + 1]; at++)
            codes[place[rows.items[at]] * rows.size + row] = all->value_codes.at[at];
    for (size_t k = 1; k < width; k++, codes += rows.size) {
        gfp_dictionary *own = gfp_dictionary_new(task, all);
        for (size_t row = 0; row < rows.size; row++)
            codes[row] = gfp_intern(task, own, gfp_text_at(&values, codes[row]));
        table->columns[k] = column_of(task, reader, table, codes, own);
        gfp_free(own);
    }
    gfp_table_end(task, table, reader->shape.is_table ? &reader->options.schema : &(gfp_schema){0});
    return table;
}

gfp_data *gfp_read_libsvm(gfp_task *task, gfp_reader *reader, size_t memory) {
    if (memory && reader->shape.is_table)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "Streaming is not offered for a LIBSVM file as a table, as its columns are known "
                 "only at its end: read it whole, or use {layout=baskets}.");
    sparse_rows *all = GFP_NEW(task, task, sparse_rows, 1);
    *all = (sparse_rows){.rows = gfp_list_builder_new(task, all),
                         .indices = gfp_dictionary_new(task, all),
                         .labels = gfp_dictionary_new(task, all),
                         .values = gfp_dictionary_new(task, all)};
    gfp_intern(task, all->values, gfp_span_of("0"));
    for (gfp_span line;
         !memory || (all->rows->items.size + all->label_codes.size) * BYTES_PER_PAIR <= memory;) {
        if ((reader->ended =
                 !gfp_decoder_line(task, reader->decoder, &reader->splitter->next_line, &line)))
            break;
        if ((line = without_comment(line)).size) add_line(task, reader, all, line);
    }
    gfp_texts indices = gfp_dictionary_texts(all->indices);
    gfp_data *data = as_table(task, reader, all, reader->shape.is_table ? indices.size + 1 : 1),
             *labels = data;
    if (!reader->shape.is_table) {
        data = gfp_baskets_of_cells(task, reader, gfp_lists_of(all->rows), indices);
        data->extra_columns = gfp_give(labels, data);
    }
    gfp_free(all);
    return data;
}
