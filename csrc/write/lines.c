#include "write/lines.h"

#include "fpgrowth/growth.h"
#include "itemsets/itemsets.h"
#include "itemsets/maximal.h"
#include "itemsets/threshold.h"
#include "util/parallel.h"
#include "write/ordered_output.h"

/* Text is copied in whole steps, which may run past its end into this much spare room. */
#define STEP 32
#define REMEMBERED_ENDINGS 16384
#define SETS_PER_JOB 2048
/* The choices of this many perfect extensions are spelt out once, for all the lines below them. */
#define MAX_SPELT 6

typedef struct {
    const gfp_line_style *style;
    gfp_ordered_output *ordered; /* NULL if lines are only counted */
    gfp_texts words;             /* per item: its name and the separator */
    size_t separator_size, longest_word, longest_line;
    uint32_t max_len;
    size_t most_spelt;       /* 0 if max_len would rule out some of the choices */
    const uint32_t *item_of; /* per rank */
    gfp_lists sets;          /* if they are found before they are written, as are the next */
    const int64_t *counts;
    atomic_llong n_lines;
} job_list;

typedef struct {
    int64_t count;
    uint32_t set_size;
    int32_t size; /* negative for an itemset that is left out */
    char text[STEP];
} ending;

/* Some perfect extensions, each with a separator. */
typedef struct {
    gfp_span text;
    uint32_t size;
} choice;

/* One worker's line in the making. Each itemset adds one word to the line of the one above it. */
typedef struct {
    job_list *all;
    gfp_output_cursor cursor;
    int64_t n_lines;
    char *line, *long_ending;
    uint32_t depth;
    struct {
        size_t n_bytes, n_perfect; /* a closed set's perfect extensions are only counted */
    } *levels;
    GFP_VECTOR(gfp_span) perfect;
    choice choices[1 << MAX_SPELT]; /* of the first perfect extensions, by a bit for each */
    ending endings[REMEMBERED_ENDINGS];
} writer;

static inline void copy_steps(char *to, const char *from, size_t size) {
    memcpy(to, from, STEP);
    for (size_t at = STEP; at < size; at += STEP) memcpy(to + at, from + at, STEP);
}

static const char *make_ending(writer *out, ending *slot, uint32_t size, int64_t count) {
    const gfp_line_style *style = out->all->style;
    const char *end = style->ending(style->user, out->long_ending, size, count);
    slot->size = end ? (int32_t)(end - out->long_ending) : -1;
    slot->count = count, slot->set_size = slot->size <= STEP ? size : 0;
    memcpy(slot->text, out->long_ending, STEP);
    return out->long_ending;
}

/* The line is the first `n_bytes` of out->line, and then `last` without its separator. */
static inline void put_line(gfp_task *task, writer *out, size_t n_bytes, gfp_span last,
                            uint32_t size, int64_t count) {
    ending *slot = out->endings + ((uint64_t)count * 13 + size) % REMEMBERED_ENDINGS;
    const char *text = slot->count == count && slot->set_size == size
                           ? slot->text
                           : make_ending(out, slot, size, count);
    if (slot->size < 0) return;
    out->n_lines++;
    if (!out->all->ordered) return;
    if (out->cursor.at >= out->cursor.limit)
        gfp_ordered_submit(task, out->all->ordered, &out->cursor, false);
    char *at = out->cursor.at;
    size_t ending_size = (size_t)slot->size, separator_size = out->all->separator_size;
    copy_steps(at, out->line, n_bytes);
    copy_steps(at += n_bytes, last.bytes, last.size);
    copy_steps(at += last.size - separator_size, text, ending_size);
    out->cursor.at = at + ending_size;
}

static void add_perfect(gfp_task *task, writer *out, gfp_span word) {
    size_t n_before = out->perfect.size;
    GFP_APPEND(task, out, out->perfect, word);
    if (n_before >= out->all->most_spelt) return;
    for (size_t k = 0, n = (size_t)1 << n_before; k < n; k++) {
        const choice *without = out->choices + k;
        choice *with = out->choices + n + k;
        char *text = (char *)with->text.bytes;
        copy_steps(text, without->text.bytes, without->text.size);
        copy_steps(text + without->text.size, word.bytes, word.size);
        with->text.size = without->text.size + word.size;
        with->size = without->size + 1;
    }
}

/* Writes the line and `last`, with each choice of the spelt perfect extensions and of the others
 * from `next` on. Leaves `last` in the line. */
static void put_choices(gfp_task *task, writer *out, size_t n_bytes, gfp_span last, uint32_t size,
                        size_t next, int64_t count) {
    size_t end = out->perfect.size, n_choices = (size_t)1 << GFP_MIN(end, out->all->most_spelt);
    put_line(task, out, n_bytes, last, size, count);
    copy_steps(out->line + n_bytes, last.bytes, last.size);
    n_bytes += last.size;
    for (const choice *each = out->choices + 1; each < out->choices + n_choices; each++)
        put_line(task, out, n_bytes, each->text, size + each->size, count);
    gfp_poll(task, 10 * n_choices);
    for (size_t k = end; size < out->all->max_len && k-- > next;)
        put_choices(task, out, n_bytes, out->perfect.at[k], size + 1, k + 1, count);
}

static bool enter(gfp_task *task, void *state, const gfp_find *find) {
    writer *out = state;
    const job_list *all = out->all;
    gfp_span word = gfp_text_at(&all->words, all->item_of[find->item]);
    size_t n_bytes = out->levels[out->depth].n_bytes;
    out->levels[out->depth].n_perfect = out->perfect.size;
    out->levels[++out->depth].n_bytes = n_bytes + word.size;
    for (uint32_t k = find->n_perfect; k-- > 0;)
        add_perfect(task, out, gfp_text_at(&all->words, all->item_of[find->perfect[k]]));
    put_choices(task, out, n_bytes, word, out->depth, all->most_spelt, find->count);
    return true;
}

static void leave(gfp_task *task, void *state) {
    writer *out = state;
    (void)task;
    out->perfect.size = out->levels[--out->depth].n_perfect;
}

/* The line of a closed set has all the perfect extensions on its path. */
static bool enter_closed(gfp_task *task, void *state, const gfp_find *find) {
    writer *out = state;
    const job_list *all = out->all;
    size_t n_bytes = out->levels[out->depth].n_bytes;
    size_t n_perfect = out->levels[out->depth].n_perfect + find->n_perfect;
    for (uint32_t k = 0; k < find->n_perfect; k++) {
        gfp_span word = gfp_text_at(&all->words, all->item_of[find->perfect[k]]);
        copy_steps(out->line + n_bytes, word.bytes, word.size);
        n_bytes += word.size;
    }
    gfp_span word = gfp_text_at(&all->words, all->item_of[find->item]);
    out->levels[++out->depth].n_bytes = n_bytes + word.size;
    out->levels[out->depth].n_perfect = n_perfect;
    put_line(task, out, n_bytes, word, out->depth + (uint32_t)n_perfect, find->count);
    copy_steps(out->line + n_bytes, word.bytes, word.size);
    return true;
}

static void leave_closed(gfp_task *task, void *state) {
    (void)task;
    ((writer *)state)->depth--;
}

static void *new_writer(gfp_task *task, void *shared) {
    writer *out = GFP_NEW(task, task, writer, 1);
    out->all = shared;
    out->line = GFP_NEW(task, out, char, out->all->longest_line);
    out->long_ending = GFP_NEW(task, out, char, out->all->style->max_ending + STEP);
    out->levels = gfp_alloc(task, out, (size_t)out->all->max_len + 1, sizeof *out->levels, true);
    size_t n_choices = (size_t)1 << out->all->most_spelt,
           room = out->all->most_spelt * out->all->longest_word + STEP;
    const char *texts = GFP_NEW(task, out, char, n_choices *room);
    for (size_t k = 0; k < n_choices; k++) out->choices[k].text.bytes = texts + k * room;
    return out;
}

static void mark_job(gfp_task *task, void *state, size_t job, gfp_job_event event) {
    writer *out = state;
    job_list *all = out->all;
    if (event == GFP_JOB_STARTS) out->cursor.job = job;
    all->n_lines += out->n_lines;
    out->n_lines = 0;
    if (all->ordered && event == GFP_JOB_ENDS)
        gfp_ordered_submit(task, all->ordered, &out->cursor, true);
    if (all->ordered && event == GFP_NO_JOBS_LEFT) gfp_ordered_finish(task, all->ordered);
}

static void write_sets(gfp_task *task, size_t job, void *shared) {
    const job_list *all = shared;
    writer *out = task->local ? task->local : (task->local = new_writer(task, shared));
    if (job * SETS_PER_JOB >= all->sets.size) return mark_job(task, out, job, GFP_NO_JOBS_LEFT);
    mark_job(task, out, job, GFP_JOB_STARTS);
    for (size_t set = job * SETS_PER_JOB; set < GFP_MIN((job + 1) * SETS_PER_JOB, all->sets.size);
         set++) {
        const uint32_t *items = gfp_list_at(&all->sets, set),
                       length = gfp_list_length(&all->sets, set);
        size_t n_bytes = 0;
        for (uint32_t k = 0; k + 1 < length; k++) {
            gfp_span word = gfp_text_at(&all->words, all->item_of[items[k]]);
            copy_steps(out->line + n_bytes, word.bytes, word.size);
            n_bytes += word.size;
        }
        put_line(task, out, n_bytes, gfp_text_at(&all->words, all->item_of[items[length - 1]]),
                 length, all->counts[set]);
    }
    mark_job(task, out, job, GFP_JOB_ENDS);
}

static job_list *new_job_list(gfp_task *task, const gfp_line_style *style, uint32_t max_len) {
    job_list *all = GFP_NEW(task, task, job_list, 1);
    gfp_text_builder *words = gfp_text_builder_new(task, all);
    size_t longest = 0;
    for (size_t item = 0; item < style->names.size; item++) {
        gfp_text_push(task, words, gfp_text_at(&style->names, item));
        gfp_text_add(task, words, gfp_span_of(style->separator));
        longest =
            GFP_MAX(longest, gfp_text_at(&style->names, item).size + strlen(style->separator));
    }
    GFP_RESERVE(task, words, words->bytes, STEP);
    all->style = style, all->words = gfp_texts_of(words), all->max_len = max_len;
    all->separator_size = strlen(style->separator);
    all->longest_word = longest;
    all->longest_line = GFP_MIN(longest * max_len, words->bytes.size) + style->max_ending + STEP;
    return all;
}

int64_t gfp_write_lines(gfp_task *task, const gfp_data *data, const gfp_itemset_options *options,
                        const gfp_line_style *style, const gfp_sink *sink) {
    if (!data->matrix || style->names.size != data->matrix->n_items)
        gfp_fail(task, GFP_BAD_ARGUMENT, "Lines are written of baskets, with one name per item.");
    gfp_search search = gfp_search_of(task, (gfp_rows){data->matrix, NULL},
                                      gfp_least_count(task, &options->threshold, data->total, -1),
                                      options->max_len, NULL, 0);
    job_list *all = new_job_list(task, style, search.max_len);
    bool is_plain = !options->containing && !options->levelwise;
    bool is_unbounded = !options->max_len ||
                        options->max_len >= GFP_MIN(search.ranking.size, data->matrix->longest);
    bool only_closed = options->kind == GFP_CLOSED && is_unbounded;
    if (is_plain && (options->kind == GFP_ALL || only_closed)) {
        all->item_of = search.ranking.item;
        all->most_spelt = is_unbounded && !only_closed ? MAX_SPELT : 0;
        all->ordered = sink ? gfp_ordered_new(task, sink, gfp_search_jobs(&search),
                                              all->longest_line, only_closed)
                            : NULL;
        gfp_grow_itemsets(task, &search,
                          &(gfp_reporter){.enter = only_closed ? enter_closed : enter,
                                          .leave = only_closed ? leave_closed : leave,
                                          .fork = new_writer,
                                          .mark_job = mark_job,
                                          .shared = all,
                                          .only_closed = only_closed});
        return all->n_lines;
    }
    task->run->max_results = INT32_MAX;
    bool are_ranks = is_plain && is_unbounded && options->kind == GFP_MAXIMAL;
    const gfp_result *found =
        are_ranks ? gfp_list_maximal(task, &search) : gfp_find_itemsets(task, data, options);
    all->item_of = are_ranks ? search.ranking.item : gfp_identity(task, data->matrix->n_items);
    size_t n_jobs = gfp_jobs_for(found->sets.size, SETS_PER_JOB);
    all->sets = found->sets, all->counts = found->count;
    all->ordered = sink ? gfp_ordered_new(task, sink, n_jobs, all->longest_line, false) : NULL;
    gfp_phase(task, "writing", 0);
    gfp_parallel(task,
                 (gfp_loop){.n_jobs = n_jobs + 1, .run = write_sets, .shared = all, .heir = all});
    return all->n_lines;
}
