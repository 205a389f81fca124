/* Uses the installed header of 0.1.0. */
#include <gfp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(truth)                                                                               \
    ((truth) ? (void)0 : (printf("line %d: %s\n", __LINE__, call.message), exit(1)))
#define OK(status) CHECK((status) == GFP_OK)
#define OFFSETS(...) ((const uint64_t[]){__VA_ARGS__})
#define IDS(...) ((const uint32_t[]){__VA_ARGS__})
#define TEXT(text) {.size = 1, .offsets = OFFSETS(0, sizeof text), .bytes = text}

static void progress(gfp_call *call, const char *phase, double share) {
    if (!call->user || !phase || share > 1) abort();
}

static void note(gfp_call *call, const char *text) {
    if (!call->user || !text) abort();
}

static gfp_call call = {.engine = GFP_AUTO,
                        .threads = 2,
                        .max_results = 1000,
                        .command_line = false,
                        .progress = progress,
                        .note = note,
                        .user = &call};

static int64_t read_text(void *user, char *buffer, size_t capacity) {
    const char **text = user;
    size_t size = strlen(*text) < capacity ? strlen(*text) : capacity;
    memcpy(buffer, *text, size);
    *text += size;
    return size;
}

static bool write_file(void *user, const char *bytes, size_t size) {
    return fwrite(bytes, 1, size, user) == size;
}

static bool visit(void *user, const uint32_t *items, uint32_t size, int64_t count) {
    for (uint32_t i = 0; i < size; i++) *(long *)user += (items[i] + 1) * count;
    return true;
}

static const char *text(gfp_texts texts, size_t k) {
    return texts.offsets ? texts.bytes + texts.offsets[k] : "-";
}

static void show(const char *label, gfp_result *found) {
    printf("%s of %ld:", label, (long)found->total);
    for (size_t k = 0; k < found->sets.size; k++) {
        for (uint64_t i = found->sets.offsets[k]; i < found->sets.offsets[k + 1]; i++)
            printf(" %s", text(found->names, found->sets.items[i]));
        if (found->consequent)
            printf(" (%ld) -> %s (%ld)", (long)found->antecedent_count[k],
                   text(found->consequent_names, found->consequent[k]),
                   (long)found->consequent_count[found->consequent[k]]);
        printf(" %ld;", (long)found->count[k]);
    }
    puts("");
    gfp_free(found);
}

static void baskets(void) {
    gfp_lists rows = {4, OFFSETS(0, 2, 3, 6, 8), IDS(0, 1, 0, 0, 1, 2, 2, 3)};
    gfp_texts names = {3, OFFSETS(0, 2, 4, 6), "a\0b\0c"};
    gfp_data_options options = {.weights = (int64_t[]){1, 2, 3, 4}, .names = &names};
    gfp_data *data, *derived, *bytes;
    gfp_result *found;
    OK(gfp_data_from_lists(&call, &rows, IDS(0, 1, 2, UINT32_MAX), 3, &options, &data));
    gfp_data_info info = gfp_data_describe(data);
    CHECK(info.n_rows == 4 && info.total == 10 && info.weights[3] == 4 && info.n_items == 3);
    CHECK(!info.is_table && !info.is_digest && !strcmp(text(info.names, 2), "c"));
    OK(gfp_data_derive(&call, data, (int64_t[]){5, 0, 1, 1}, NULL, &derived));
    OK(gfp_data_items(&call, derived, &found));
    show("derived", found);
    OK(gfp_data_from_bytes(&call, (uint8_t[12]){1, 1, 0, 0, 1, 0, 0, 1}, 4, 3, true, &options,
                           &bytes));
    OK(gfp_data_items(&call, bytes, &found));
    show("bytes", found);

    bool seen[3] = {0}, matches[12];
    int64_t counts[3] = {100}, least;
    gfp_query query = {.sets = {3, OFFSETS(0, 1, 3, 4), IDS(0, 0, 1, 2)},
                       .ids = IDS(0, 2, UINT32_MAX),
                       .n_ids = 3,
                       .min_count = 4,
                       .seen = seen};
    OK(gfp_count(&call, data, &query, counts));
    CHECK(counts[0] == 106 && !counts[1] && !counts[2] && seen[0] && seen[1] && !seen[2]);
    query.min_count = 0;
    OK(gfp_match(&call, data, &query, matches));
    CHECK(!memcmp(matches, (bool[12]){1, 1, 1, 0, 0, 0, 1, 0}, sizeof matches));
    OK(gfp_threshold_count(&call, &(gfp_threshold){GFP_MIN_CLASS_SUPPORT, 0.28, 0}, 99, 25,
                           &least));
    CHECK(least == 7);

    gfp_itemset_options sets = {.threshold = {.kind = GFP_MIN_COUNT, .count = 3}, .kind = GFP_ALL};
    long sum = 0;
    OK(gfp_visit_itemsets(&call, data, &sets, visit, &sum));
    printf("visited: %ld\n", sum);
    sets.kind = GFP_MAXIMAL, sets.levelwise = true, call.engine = GFP_FPTREE;
    OK(gfp_frequent_itemsets(&call, data, &sets, &found));
    show("maximal", found);
    query.sets.size = 1, sets.kind = GFP_CLOSED, sets.max_len = 2, sets.containing = &query;
    OK(gfp_frequent_itemsets(&call, data, &sets, &found));
    show("closed", found);
    gfp_rule_options rules = {
        .threshold = {.kind = GFP_MIN_SUPPORT, .share = 0.3}, .min_confidence = 0.7, .max_len = 1};
    call.engine = GFP_BITMAP;
    OK(gfp_association_rules(&call, data, &rules, &found));
    show("association", found);
    OK(gfp_minority_report(&call, data, &(gfp_target){.item = 1},
                           &(gfp_rule_options){{GFP_MIN_COUNT, 0, 1}}, &found));
    show("item", found);

    gfp_call other = {.max_results = 1};
    sets = (gfp_itemset_options){{GFP_MIN_COUNT, 0, 1}};
    CHECK(gfp_frequent_itemsets(&other, data, &sets, &found) == GFP_LIMIT && other.message[0]);
    other = (gfp_call){0};
    gfp_cancel(&other);
    CHECK(other.cancel && gfp_frequent_itemsets(&other, data, &sets, &found) == GFP_CANCELLED);
    gfp_free(derived), gfp_free(bytes), gfp_free(data), gfp_free(NULL);
}

static void table(void) {
    double ages[200];
    uint32_t kinds[200], ill[200];
    for (int i = 0; i < 200; i++)
        ages[i] = i ? i % 50 : NAN, kinds[i] = i % 3, ill[i] = i % 50 >= 40 && i % 3;
    gfp_column_data columns[] = {
        {.name = "age", .numbers = ages},
        {.name = "kind", .codes = kinds, .values = {3, OFFSETS(0, 2, 4, 6), "u\0v\0-"}},
        {.name = "ill", .codes = ill, .values = {2, OFFSETS(0, 2, 4), "n\0y"}}};
    gfp_column_plan plans[] = {
        {.name = "age", .role = GFP_BINNED, .bins = 0, .n_edges = 1, .edges = (double[]){40}},
        {"kind", GFP_TEXT}};
    gfp_data_options options = {
        .schema = {.layout = GFP_TABLE, .bins = 3, .n_columns = 2, .columns = plans},
        .missing = &(gfp_texts)TEXT("-")};
    gfp_data *data, *labels;
    gfp_result *found;
    OK(gfp_data_from_columns(&call, columns, 3, 200, &options, &data));
    OK(gfp_data_from_columns(&call, columns + 2, 1, 200, &(gfp_data_options){0}, &labels));
    gfp_target target = {.name = "ill", .positive = TEXT("y")};
    gfp_rule_options rules = {.threshold = {GFP_MIN_COUNT, 0, 5},
                              .optimal = true,
                              .alpha = 0.05,
                              .correction = GFP_PERMUTATION,
                              .seed = 1};
    OK(gfp_minority_report(&call, data, &target, &rules, &found));
    gfp_measure measures[] = {
        GFP_SUPPORT,    GFP_CONFIDENCE, GFP_LIFT,           GFP_RECALL,          GFP_LEVERAGE,
        GFP_CONVICTION, GFP_ODDS_RATIO, GFP_CONFIDENCE_LOW, GFP_CONFIDENCE_HIGH, GFP_P_VALUE};
    for (int m = 0; m < 10; m++) {
        double values[8];
        OK(gfp_measure_rules(&call, found, measures[m], values));
        printf("%.6g ", values[found->sets.size - 1]);
    }
    printf("%s %g\n", text(found->classes, 0), found->schema.columns[0].edges[0]);
    OK(gfp_write(&call, found, GFP_FORMAT_CSV, &(gfp_sink){.write = write_file, .user = stdout}));
    OK(gfp_write(&call, found, GFP_FORMAT_TEXT, &(gfp_sink){write_file, stderr}));
    show("class", found);

    OK(gfp_explain(&call, data, &target,
                   &(gfp_explain_options){.max_rules = 1, .max_len = 2, .alpha = 0.01}, &found));
    int64_t counts[2] = {0};
    gfp_query query = {.sets = found->sets,
                       .names = found->names,
                       .schema = &found->schema,
                       .target = &(gfp_target){.labels = labels, .positive = TEXT("y")},
                       .positive_only = true};
    CHECK(found->sets.size == 1);
    OK(gfp_count(&call, data, &query, counts));
    CHECK(counts[0] == found->count[0] && counts[0] == found->covered[0]);
    gfp_free(found);
    const char *wanted = "age>30,kind=v\nage<=3\n";
    OK(gfp_read_itemsets(&call, &(gfp_source){"wanted", read_text, &wanted, 0}, "utf-8", data,
                         &found));
    counts[0] = 0;
    OK(gfp_count(&call, data, &(gfp_query){.sets = found->sets, .names = found->names}, counts));
    printf("wanted: %ld %ld\n", (long)counts[0], (long)counts[1]);
    gfp_free(found), gfp_free(labels), gfp_free(data);
}

static void file(const char *rest, gfp_read_options options) {
    gfp_source source = {.name = "file", .read = read_text, .user = &rest, .size = strlen(rest)};
    gfp_reader *reader;
    gfp_data *data, *more;
    gfp_result *found;
    OK(gfp_reader_open(&call, &source, &options, &reader));
    OK(gfp_reader_next(&call, reader, 0, &data));
    OK(gfp_reader_next(&call, reader, 0, &more));
    gfp_data_info info = gfp_data_describe(data);
    CHECK(!more && info.description[0]);
    if (info.is_table)
        printf("%zu columns, as a table: %d\n", info.n_columns, info.schema.layout == GFP_TABLE);
    OK(gfp_data_items(&call, data, &found));
    OK(gfp_write(&call, found, GFP_FORMAT_JSONL, &(gfp_sink){write_file, stdout}));
    gfp_free(found), gfp_free(data), gfp_free(reader);
}

int main(void) {
    CHECK(gfp_isa() && strlen(GFP_VERSION) && GFP_MAX_BINS >= 10000);
    printf("%d %d %d %d\n", GFP_BAD_INPUT, GFP_BAD_ARGUMENT, GFP_NO_MEMORY, GFP_IO);
    CHECK(!GFP_ANY_LAYOUT && !GFP_GUESSED && !GFP_GUESS_HEADER && !GFP_BONFERRONI);
    baskets();
    table();
    gfp_column_plan plans[] = {{"id", GFP_IGNORED}, {"size", GFP_NUMBER}, {"on", GFP_FLAG}};
    file("id;size;on\na;1,5;1\nb;1,50;0\nc;-;1\n",
         (gfp_read_options){.schema = {GFP_TABLE, 0, 3, plans},
                            .separator = ';',
                            .decimal = ',',
                            .header = GFP_HEADER,
                            .encoding = "utf-8",
                            .missing = &(gfp_texts)TEXT("-")});
    file("k,v\n1,a\n2,a\n1,b\n",
         (gfp_read_options){.schema.layout = GFP_LONG, .transaction = TEXT("k"), .item = "v"});
    file("a b\na\n", (gfp_read_options){.schema.layout = GFP_BASKETS, .header = GFP_NO_HEADER});
    file("a,b\nyes,no\nyes,yes\n", (gfp_read_options){.schema.layout = GFP_ONEHOT});
    file("a,b\n1,0\n1,1\n", (gfp_read_options){.schema.layout = GFP_COLUMNS});
    return 0;
}
