#include "cli/borgelt/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/borgelt/spelling.h"
#include "cli/console.h"

/* Borgelt's program leaves out a support that equals a percentage in -S, but not a count. */
static int64_t greatest_count(const transactions *rows, amount support) {
    if (support.number <= 0) return (int64_t)fmin(floor(-support.number), 9e18);
    return support.share >= 1 ? INT64_MAX : least_count(rows, support) - 1;
}

static size_t longest_line(const report *out) {
    const borgelt_options *options = out->options;
    return strlen(options->header) + out->names.offsets[out->names.size] +
           out->names.size * strlen(options->item_separator) + strlen(options->implication) +
           information_size(options->information);
}

report report_open(const borgelt_options *options, const transactions *rows) {
    report out = {.options = options,
                  .total = rows->total,
                  .max_count = greatest_count(rows, options->max_support),
                  .border = allocate(options->n_border, sizeof *out.border)};
    for (size_t k = 0; k < options->n_border; k++)
        out.border[k] = least_count(rows, options->border[k]);
    if (options->output_path) out.output = output_open(options->output_path);
    /* The system caches a file faster if it comes in large, aligned pieces. */
    static char pieces[128 * 1024];
    if (out.output.final_path) setvbuf(out.output.stream, pieces, _IOFBF, sizeof pieces);
    out.names =
        spell_names(&rows->records->names, options->quotes_names, out.output.terminal_width > 0);
    out.line = allocate(longest_line(&out), 1);
    return out;
}

bool report_wants(const report *out, uint32_t size, int64_t count) {
    const borgelt_options *options = out->options;
    if (size < options->min_size || size > options->max_size || count > out->max_count)
        return false;
    size_t step = size - options->min_size;
    return step >= options->n_border || count >= out->border[step];
}

static bool keeps_spectrum(const report *out) {
    return out->options->spectrum_path || out->options->prints_sizes;
}

static char *put_text(char *at, const char *text) {
    while (*text) *at++ = *text++;
    return at;
}

static char *put_name(const report *out, char *at, uint32_t item) {
    return put_text(at, out->names.bytes + out->names.offsets[item]);
}

static char *put_ending(const report *out, char *at, uint32_t size, figures of) {
    of.total = out->total, of.size = size;
    return put_text(put_information(at, out->options->information, &of), "\n");
}

void report_add(report *out, const uint32_t *items, uint32_t size, uint32_t head, figures of) {
    const borgelt_options *options = out->options;
    if (!report_wants(out, size, of.whole) || !meets_limit(&options->measure, of.evaluation))
        return;
    out->n_results++;
    if (keeps_spectrum(out)) spectrum_add(&out->counts, size, of.whole);
    if (!out->output.stream) return;
    char *at = put_text(out->line, options->header);
    if (head < size) at = put_text(put_name(out, at, items[head]), options->implication);
    for (uint32_t k = 0, n_put = 0; k < size; k++)
        if (k != head)
            at = put_name(out, n_put++ ? put_text(at, options->item_separator) : at, items[k]);
    at = put_ending(out, at, size, of);
    output_write(&out->output, out->line, (size_t)(at - out->line));
}

bool report_is_plain(const report *out) {
    return out->options->measure.letter == 'x' && !*out->options->header && !keeps_spectrum(out);
}

static char *put_plain_ending(void *user, char *at, uint32_t size, int64_t count) {
    const report *out = user;
    return report_wants(out, size, count) ? put_ending(out, at, size, (figures){.whole = count})
                                          : NULL;
}

void report_plain_itemsets(report *out, const gfp_data *data, const gfp_itemset_options *search) {
    gfp_line_style style = {out->names, out->options->item_separator, put_plain_ending, out,
                            information_size(out->options->information)};
    gfp_sink sink = {output_write, &out->output};
    int64_t n_lines;
    check(gfp_write_itemsets(&console.call, data, search, &style, out->output.stream ? &sink : NULL,
                             &n_lines));
    out->n_results += n_lines;
}

void report_close(report *out) {
    if (out->output.stream) output_commit(&out->output, false);
    spectrum_finish(&out->counts, out->options->spectrum_path,
                    out->options->prints_sizes ? "-" : NULL);
    free_spelling(out->names);
    free(out->line);
    free(out->border);
}
