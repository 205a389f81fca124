#include "cli/stream.h"

#include "cli/console.h"

/* Larger blocks are no faster. */
#define MAX_BLOCK_BYTES ((size_t)64 << 20)

static size_t block_bytes(const file_stream *stream) {
    return stream->memory / 3 < MAX_BLOCK_BYTES ? stream->memory / 3 : MAX_BLOCK_BYTES;
}

static gfp_reader *open_again(file_stream *stream) {
    gfp_reader *reader;
    input_rewind(stream->input);
    check(gfp_reader_open(&console.call, &stream->input->source, stream->options, &reader));
    return reader;
}

gfp_data *stream_peek(file_stream *stream) {
    gfp_reader *reader = open_again(stream);
    gfp_data *block;
    void (*note)(gfp_call *, const char *) = console.call.note;
    console.call.note = NULL;
    check(gfp_reader_next(&console.call, reader, block_bytes(stream), &block));
    console.call.note = note;
    gfp_free(reader);
    return block;
}

/* Gives each block to the pass or the digest, or else counts the query in it. */
static void make_pass(file_stream *stream, gfp_pass *pass, gfp_digest *digest,
                      const gfp_query *query, int64_t *counts) {
    void (*note)(gfp_call *, const char *) = console.call.note;
    if (console.pass++) console.call.note = NULL;
    gfp_reader *reader = open_again(stream);
    long long n_rows = 0;
    for (gfp_data *block;; gfp_free(block)) {
        check(gfp_reader_next(&console.call, reader, block_bytes(stream), &block));
        if (!block) break;
        gfp_data_info info = gfp_data_describe(block);
        if (console.pass == 1 && n_rows == 0)
            say("Streaming %s. First block: %s.", stream->input->source.name, info.description);
        n_rows += (long long)info.n_rows;
        check(pass     ? gfp_pass_add(&console.call, pass, block)
              : digest ? gfp_digest_add(&console.call, digest, block)
                       : gfp_count(&console.call, block, query, counts));
        /* A block may be done before the library would report. */
        if (console.call.progress) console.call.progress(&console.call, "", 0);
    }
    gfp_free(reader);
    input_check_unchanged(stream->input);
    say("Pass %d: %lld rows.", console.pass, n_rows);
    console.pass_share = 0;
    console.call.note = note;
}

static bool summarise(void *stream, const gfp_target *target, gfp_digest *digest) {
    (void)target;
    make_pass(stream, NULL, digest, NULL, NULL);
    return true;
}

static bool count(void *stream, const gfp_query *query, int64_t *counts) {
    make_pass(stream, NULL, NULL, query, counts);
    return true;
}

static bool fold(void *stream, gfp_pass *pass) {
    make_pass(stream, pass, NULL, NULL, NULL);
    return true;
}

gfp_partitions stream_partitions(file_stream *stream) {
    return (gfp_partitions){summarise, count, stream, stream->memory / 3, true, NULL, fold};
}
