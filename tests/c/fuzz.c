/* libFuzzer harnesses for the parsers. GFP_FUZZ names the one to run. */
#include <stdlib.h>

#include "cli/borgelt/appearances.h"
#include "cli/borgelt/information.h"
#include "text_source.h"

static bool discard(void *user, const char *bytes, size_t size) {
    (void)user, (void)bytes, (void)size;
    return true;
}

/* Bad input may be refused, but only with a message. */
static bool succeeds(const gfp_call *call, gfp_status status) {
    if (status != GFP_OK && !call->message[0]) abort();
    return status == GFP_OK;
}

static void write_and_free(gfp_call *call, gfp_result *result) {
    for (int format = 0; format <= GFP_FORMAT_HTML; format++)
        succeeds(call, gfp_write(call, result, format, &(gfp_sink){discard, NULL}));
    succeeds(call, gfp_write_for_terminal(call, result, 60, true, &(gfp_sink){discard, NULL}));
    succeeds(call, gfp_save(call, result, &(gfp_sink){discard, NULL}));
    gfp_free(result);
}

static void use_rows(gfp_call *call, const gfp_data *data) {
    gfp_result *result;
    gfp_rule_options options = {{GFP_MIN_COUNT, 0, 2}, .max_len = 1};
    if (succeeds(call, gfp_data_items(call, data, &result))) write_and_free(call, result);
    if (succeeds(call,
                 gfp_minority_report(call, data, &(gfp_target){.name = "y"}, &options, &result)))
        write_and_free(call, result);
}

/* The first byte chooses the options. */
static void fuzz_file(gfp_call *call, const uint8_t *bytes, size_t size) {
    static const uint64_t offsets[] = {0, 2};
    gfp_read_options options = {.schema.layout = bytes[0] % 8 < 5 ? bytes[0] % 8 : 0,
                                .header = bytes[0] / 8 % 3};
    if (options.schema.layout == GFP_LONG)
        options.transaction = (gfp_texts){1, offsets, "a"}, options.item = "y";
    const gfp_column_plan plans[] = {{.name = "[a-c]*?", .role = GFP_IGNORED},
                                     {.name = "y", .missing = {1, offsets, "1"}}};
    if (bytes[0] % 8 == 5) options.skip = 1;
    if (bytes[0] % 8 == 6) options.schema = (gfp_schema){.n_columns = 2, .columns = plans};
    text_source text;
    gfp_reader *reader;
    if (!succeeds(call,
                  gfp_reader_open(call, open_text(&text, bytes + 1, size - 1), &options, &reader)))
        return;
    for (gfp_data *data;
         succeeds(call, gfp_reader_next(call, reader, bytes[0] >= 192 ? 4096 : 0, &data)) && data;
         gfp_free(data))
        use_rows(call, data);
    gfp_free(reader);
}

/* Puts `start` between the byte for the options and the rest. */
static void fuzz_after(gfp_call *call, const char *start, uint8_t choice, const uint8_t *bytes,
                       size_t size) {
    size_t n = strlen(start);
    uint8_t *whole = malloc(1 + n + size);
    whole[0] = choice;
    memcpy(whole + 1, start, n);
    memcpy(whole + 1 + n, bytes, size);
    fuzz_file(call, whole, 1 + n + size);
    free(whole);
}

static void fuzz_arff(gfp_call *call, const uint8_t *bytes, size_t size) {
    fuzz_after(call, "@relation r\n", 0, bytes, size);
}

static void fuzz_json_lines(gfp_call *call, const uint8_t *bytes, size_t size) {
    fuzz_after(call, bytes[0] & 32 ? "[]\n" : "{}\n", bytes[0], bytes + 1, size - 1);
}

/* The first byte chooses the options, and the rest follows the magic of a stream of columns. */
static void fuzz_columns(gfp_call *call, const uint8_t *bytes, size_t size) {
    static const char magic[] = "\0gfp columns 1\n";
    uint8_t *whole = malloc(sizeof magic + size);
    whole[0] = bytes[0];
    memcpy(whole + 1, magic, sizeof magic);
    memcpy(whole + 1 + sizeof magic, bytes + 1, size - 1);
    fuzz_file(call, whole, sizeof magic + size);
    free(whole);
}

/* The first line is a pattern for the names on the others. */
static void fuzz_patterns(gfp_call *call, const uint8_t *bytes, size_t size) {
    char *pattern = memcpy(calloc(size + 1, 1), bytes, size);
    size_t end = strcspn(pattern, "\n");
    pattern[end] = '\0';
    gfp_column_plan plan = {.name = pattern, .role = GFP_IGNORED};
    gfp_read_options options = {.schema = {.n_columns = 1, .columns = &plan}};
    text_source text;
    gfp_reader *reader;
    gfp_data *data;
    if (succeeds(call, gfp_reader_open(call, open_text(&text, bytes + end, size - end), &options,
                                       &reader))) {
        if (succeeds(call, gfp_reader_next(call, reader, 0, &data))) gfp_free(data);
        gfp_free(reader);
    }
    free(pattern);
}

static gfp_data *data_of(gfp_call *call, const char *rows) {
    text_source text;
    gfp_reader *reader;
    gfp_data *data;
    gfp_read_options options = {0};
    if (gfp_reader_open(call, open_text(&text, rows, strlen(rows)), &options, &reader) ||
        gfp_reader_next(call, reader, 0, &data))
        abort();
    gfp_free(reader);
    return data;
}

static void fuzz_itemsets(gfp_call *call, const uint8_t *bytes, size_t size) {
    const char *rows = bytes[0] % 2 ? "a,b c,y\na\nb c,a & b\n" : "a,y\n1.5,x\n2,z\n,x\n";
    text_source text;
    gfp_data *data = data_of(call, rows);
    gfp_result *sets;
    if (succeeds(call, gfp_read_itemsets(call, open_text(&text, bytes + 1, size - 1), NULL, data,
                                         &sets))) {
        int64_t *counts = calloc(sets->sets.size + 1, sizeof *counts);
        if (gfp_count(call, data, &(gfp_query){.sets = sets->sets, .names = sets->names}, counts))
            abort();
        free(counts);
        write_and_free(call, sets);
    }
    gfp_free(data);
}

static void fuzz_loading(gfp_call *call, const uint8_t *bytes, size_t size) {
    text_source text;
    gfp_result *rules;
    if (!succeeds(call, gfp_load(call, open_text(&text, bytes, size), &rules))) return;
    gfp_data *data =
        data_of(call, "line,shift,material,torque,wear,temperature\nC,night,titanium,70,,30\n");
    gfp_query query = {.sets = rules->sets, .names = rules->names, .schema = &rules->schema};
    succeeds(call, gfp_write_scores(call, data, &query, rules, GFP_FORMAT_CSV, true,
                                    &(gfp_sink){discard, NULL}));
    gfp_free(data);
    write_and_free(call, rules);
}

static void fuzz_appearances(gfp_call *call, const uint8_t *bytes, size_t size) {
    static const uint64_t offsets[] = {0, 2, 4};
    gfp_syntax syntax = {bytes[0] & 2 ? ";" : "\n",
                         " \t,",
                         bytes[0] & 4 ? "" : " \t\r",
                         "#",
                         bytes[0] & 1,
                         bytes[0] & 8,
                         bytes[0] & 16};
    text_source text;
    gfp_result *file;
    unsigned char places[2];
    if (!succeeds(call,
                  gfp_read_records(call, open_text(&text, bytes + 1, size - 1), &syntax, &file)))
        return;
    succeeds(call, apply_appearances(call, file, &(gfp_texts){2, offsets, "a\0b"}, places)
                       ? GFP_OK
                       : GFP_BAD_INPUT);
    uint32_t positions[2];
    if (!apply_selection(call, file, &(gfp_texts){2, offsets, "a\0b"}, places, positions)) abort();
    gfp_free(file);
}

static void fuzz_information(gfp_call *call, const uint8_t *bytes, size_t size) {
    char *format = memcpy(calloc(size, 1), bytes + 1, size - 1),
         *out = malloc(information_size(format));
    int64_t large = bytes[0] & 2 ? INT64_MAX : 0;
    (void)call;
    if (!check_information(format, bytes[0] & 1))
        put_information(out, format,
                        &(figures){large / 3, 7, 1, large, 2, bytes[0] & 4 ? -1e-300 : 1e300});
    free(out);
    free(format);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const struct {
        const char *name;
        void (*run)(gfp_call *, const uint8_t *, size_t);
    } harnesses[] = {{"delimited", fuzz_file},         {"arff", fuzz_arff},
                     {"jsonl", fuzz_json_lines},       {"columns", fuzz_columns},
                     {"patterns", fuzz_patterns},      {"itemsets", fuzz_itemsets},
                     {"loading", fuzz_loading},        {"appearances", fuzz_appearances},
                     {"information", fuzz_information}};
    for (size_t k = 0; k < sizeof harnesses / sizeof *harnesses; k++) {
        if (!getenv("GFP_FUZZ") || strcmp(getenv("GFP_FUZZ"), harnesses[k].name) != 0) continue;
        if (size) harnesses[k].run(&(gfp_call){.threads = size % 16 ? 1 : 2}, bytes, size);
        return 0;
    }
    abort();
}
