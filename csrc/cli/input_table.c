#include "cli/input_table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"
#include "cli/converters.h"
#include "cli/input_paths.h"
#include "cli/output_file.h"

void table_open(input_table *table, const arguments *args, const char *const *words,
                size_t n_words) {
    path_list paths = {0};
    for (size_t k = 0; k < n_words; k++) add_files(&paths, words[k]);
    *table = (input_table){.files = allocate(paths.size, sizeof *table->files),
                           .n_files = paths.size,
                           .sheet = args->sheet,
                           .options = args->read};
    for (size_t k = 0; k < paths.size; k++) {
        table_file *file = table->files + k;
        file->path = paths.at[k];
        file->input = allocate(1, sizeof *file->input);
        input_open(file->input, file->path);
        output_check(args->output_path, file->input);
        file->status = file->input->status;
        table->size += file->status.size;
        if (k == 0)
            snprintf(table->name, sizeof table->name, paths.size > 1 ? "%.200s and %zu more" : "%s",
                     file->input->source.name, paths.size - 1);
        /* There may be more files than can be open at once. */
        if (paths.size == 1 || !file->status.is_regular || strcmp(file->path, "-") == 0) continue;
        input_close(file->input);
        free(file->input);
        file->input = NULL;
        file->is_reopened = true;
    }
    free(paths.at);
}

input_file *table_input(input_table *table, size_t k) {
    table_file *file = table->files + k;
    if (!file->input) {
        input_open(file->input = allocate(1, sizeof *file->input), file->path);
        file->input->status = file->status;
    }
    if (!file->is_converted) {
        input_convert(file->input, table->sheet, &table->options);
        file->is_converted = true;
    }
    if (table->is_read_again) input_copy_to_file(file->input);
    return file->input;
}

static void end_file(input_table *table) {
    table_file *file = table->files + table->next++;
    gfp_free(table->reader);
    table->reader = NULL;
    table->size_done += file->status.size;
    if (!file->is_reopened) return;
    input_close(file->input);
    free(file->input);
    file->input = NULL;
    file->is_converted = false;
}

void table_rewind(input_table *table) {
    if (table->reader) end_file(table);
    table->next = 0;
    table->size_done = 0;
}

/* What gfp-convert writes says for itself how it is to be read. */
static bool is_own_text(const input_file *input) {
    return !input->converter[0] || strcmp(input->converter[1], "-d") == 0;
}

/* Running out of room is no error here: the caller may stream the rows instead. */
static bool succeeded(input_table *table, gfp_status status) {
    table->is_out_of_room =
        table->least_room && status != GFP_OK &&
        (status == GFP_NO_MEMORY || table->files[table->next].input->is_stopped);
    if (!table->is_out_of_room) check(status);
    return status == GFP_OK;
}

static bool begin_file(input_table *table) {
    input_file *input = table_input(table, table->next);
    input_rewind(input);
    input->least_room = table->least_room;
    input->is_stopped = false;
    input->size_before = table->size_done;
    input->size_of_all = table->size ? table->size : input->status.size;
    gfp_read_options *options = &table->reader_options;
    *options = table->options;
    options->has_siblings = table->n_files > 1;
    if (table->first_path && table->first_path != table->files[table->next].path &&
        is_own_text(input)) {
        options->schema.layout = table->settings.schema.layout;
        options->separator = table->settings.separator;
        options->header = table->settings.header;
    }
    return succeeded(table,
                     gfp_reader_open(&console.call, &input->source, options, &table->reader));
}

/* The first name that only `some` has, or NULL. */
static const char *name_beyond(const gfp_texts *some, const gfp_texts *others) {
    for (size_t k = 0; k < some->size; k++) {
        const char *name = some->bytes + some->offsets[k];
        size_t n_tried = 0;
        /* The same place comes first, as the order is mostly the same. */
        while (n_tried < others->size &&
               strcmp(name, others->bytes + others->offsets[(k + n_tried) % others->size]) != 0)
            n_tried++;
        if (n_tried == others->size) return name;
    }
    return NULL;
}

static gfp_texts copy_of(const gfp_texts *texts) {
    if (!texts->size) return (gfp_texts){0};
    size_t n_bytes = texts->offsets[texts->size], n_offsets = texts->size + 1;
    return (gfp_texts){texts->size, memcpy(allocate(n_offsets, 8), texts->offsets, 8 * n_offsets),
                       memcpy(allocate(n_bytes, 1), texts->bytes, n_bytes)};
}

static void check_columns(input_table *table, const gfp_data *block) {
    const table_file *file = table->files + table->next;
    gfp_data_info info = gfp_data_describe(block);
    gfp_texts names = info.is_table ? info.names : (gfp_texts){0};
    if (table->n_files == 1 || !info.n_rows) return;
    if (!table->first_path) {
        table->first_path = file->path;
        table->columns = copy_of(&names);
        table->settings =
            is_own_text(file->input) ? gfp_reader_settings(table->reader) : table->options;
    }
    const char *odd = name_beyond(&names, &table->columns);
    if (!odd) odd = name_beyond(&table->columns, &names);
    if (odd)
        die(EXIT_DATA,
            "%s does not have the same columns as %s, as '%s' shows: make them agree, or give "
            "--header or --no-header.",
            file->input->source.name, table->first_path, odd);
}

static gfp_data *next_block(input_table *table, size_t memory) {
    for (gfp_data *block; table->next < table->n_files; end_file(table)) {
        if (!table->reader && !begin_file(table)) return NULL;
        if (!succeeded(table, gfp_reader_next(&console.call, table->reader, memory, &block)))
            return NULL;
        if (block) return block;
        if (table->is_read_again) input_check_unchanged(table->files[table->next].input);
    }
    return NULL;
}

gfp_data *table_next(input_table *table, size_t memory) {
    gfp_data *block = next_block(table, memory);
    if (block) check_columns(table, block);
    return block;
}

static bool may_have_json_objects(input_file *input, size_t n_skipped) {
    input_rewind(input);
    const char *head = input_peek(input), *brace = strchr(head, '{');
    /* Only blank space or a byte order mark stands before the first object. */
    return brace && (n_skipped ? strstr(head, "\n{") != NULL
                               : head + strspn(head, " \t\r\n\xEF\xBB\xBF\xFF\xFE") == brace);
}

static bool is_blank(input_file *input) {
    input_rewind(input);
    const char *head = input_peek(input);
    return strspn(head, " \t\r\n") == input->n_head;
}

/* An hour with no events leaves an empty log, which says nothing of the format. */
static bool starts_with_json_objects(input_table *table) {
    if (table->reader) end_file(table);
    for (table->next = 0; table->next + 1 < table->n_files; end_file(table))
        if (!is_blank(table_input(table, table->next))) break;
    bool has_objects = may_have_json_objects(table_input(table, table->next), table->options.skip);
    table_rewind(table);
    return has_objects;
}

/* A key may first occur on any line of any file. A plan that has only its name declares it. */
void table_declare_columns(input_table *table, size_t memory) {
    gfp_schema asked = table->options.schema;
    if (table->options.separator || table->options.item || table->has_declared ||
        !starts_with_json_objects(table))
        return;
    table->has_declared = table->is_read_again = true;
    table->options.schema = (gfp_schema){.layout = asked.layout};
    void (*note)(gfp_call *, const char *) = console.call.note;
    console.call.note = NULL;
    /* Each file is told of the keys so far, so its blocks have all of those. */
    gfp_schema *known = &table->options.schema;
    table_rewind(table);
    for (gfp_data *block; (block = next_block(table, memory)); gfp_free(block)) {
        gfp_data_info info = gfp_data_describe(block);
        if (!info.is_table || info.names.size <= known->n_columns) continue;
        gfp_texts names = copy_of(&info.names);
        gfp_column_plan *plans = allocate(names.size, sizeof *plans);
        for (size_t k = 0; k < names.size; k++) plans[k].name = names.bytes + names.offsets[k];
        known->n_columns = names.size;
        known->columns = plans;
    }
    table_rewind(table);
    console.call.note = note;
    gfp_column_plan *plans = allocate(known->n_columns + asked.n_columns, sizeof *plans);
    for (size_t k = 0; k < known->n_columns; k++) plans[k] = known->columns[k];
    for (size_t k = 0; k < asked.n_columns; k++) plans[known->n_columns + k] = asked.columns[k];
    asked.n_columns += known->n_columns;
    asked.columns = plans;
    *known = asked;
}
