#include "cli/input_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

/* Real data that shrinks this much is rare, and a file made to exhaust memory shrinks more. */
#define BOMB_RATIO 1000
#define BOMB_BYTES (256 << 20)

static size_t read_fresh(input_file *input, char *buffer, size_t capacity) {
    if (input->is_folder && !input->converter[0])
        die(EXIT_DATA, "%s is a folder: name a file in it.", input->source.name);
    if (input->converter[0] && !input->child.id) return 0;
    int64_t size =
        gfp_file_read(input->child.id ? input->child.output : input->descriptor, buffer, capacity);
    if (size < 0) die(EXIT_DATA, "Cannot read %s: %s.", input->source.name, gfp_last_error());
    if (size == 0 && !child_end(&input->child, false))
        die(EXIT_DATA,
            "%s could not read %s, which may be damaged or cut short, or need more memory.",
            input->converter[0], input->source.name);
    return (size_t)size;
}

/* Asking takes a while, so it is done a few dozen times on the way to the limit. */
static bool is_out_of_room(input_file *input, size_t n_new) {
    static uint64_t n_unchecked;
    if (!input->least_room || (n_unchecked += n_new) < input->least_room / 64) return false;
    n_unchecked = 0;
    return input->is_stopped = gfp_available_memory() < input->least_room;
}

static int64_t read_some(void *user, char *buffer, size_t capacity) {
    input_file *input = user;
    size_t size = input->n_head - input->n_head_read < capacity ? input->n_head - input->n_head_read
                                                                : capacity;
    memcpy(buffer, input->head + input->n_head_read, size);
    input->n_head_read += size;
    if (size == 0) size = read_fresh(input, buffer, capacity);
    input->n_read += (int64_t)size;
    if (input->child.id && strcmp(input->converter[1], "-d") == 0 && input->n_read > BOMB_BYTES &&
        input->n_read / BOMB_RATIO > input->status.size)
        die(EXIT_DATA,
            "%s unpacks to over 1,000 times its size, as a file made to exhaust memory does: if "
            "you trust it, unpack it first.",
            input->source.name);
    if (console.pass && input->status.is_regular) {
        /* A decompressor shares the descriptor's position. */
        int64_t done = input->size_before + gfp_file_seek(input->descriptor, 0, SEEK_CUR);
        console.pass_share = (double)done / (double)(input->size_of_all + 1);
    }
    return is_out_of_room(input, size) ? -1 : (int64_t)size;
}

const char *input_peek(input_file *input) {
    for (size_t size = 1; size && input->n_head < sizeof input->head - 1; input->n_head += size)
        size =
            read_fresh(input, input->head + input->n_head, sizeof input->head - 1 - input->n_head);
    input->head[input->n_head] = '\0';
    return input->head;
}

static void attach(input_file *input, int descriptor) {
    input->descriptor = descriptor;
    if (descriptor < 0 || !gfp_file_describe(descriptor, &input->status))
        die(EXIT_DATA, "Cannot open %s: %s.", input->source.name, gfp_last_error());
    input->is_folder = input->status.is_folder;
    if (!input->status.is_regular) return;
    input->start = gfp_file_seek(descriptor, 0, SEEK_CUR);
    input->source.size = input->status.size - input->start;
}

void input_open(input_file *input, const char *path) {
    bool is_standard = strcmp(path, "-") == 0;
    *input = (input_file){.source = {is_standard ? "standard input" : path, read_some, input, 0},
                          .path = is_standard ? "/dev/stdin" : path};
    attach(input, is_standard ? GFP_STANDARD_INPUT : gfp_file_open(path));
}

void input_copy_to_file(input_file *input) {
    if (input->status.is_regular || input->is_folder) return;
    char folder[GFP_PATH_BYTES], buffer[65536];
    gfp_temporary_folder(folder, false);
    FILE *stream = gfp_nameless_file(folder);
    bool written = stream != NULL;
    for (size_t size; written && (size = (size_t)read_some(input, buffer, sizeof buffer)) > 0;)
        written = fwrite(buffer, 1, size, stream) == size;
    if (!written || fflush(stream) != 0 || gfp_file_seek(gfp_file_of(stream), 0, SEEK_SET) != 0)
        die(EXIT_DATA,
            "Cannot copy %s into %s to read it twice: %s. Set TMPDIR to a folder with room.",
            input->source.name, folder, gfp_last_error());
    attach(input, gfp_file_of(stream));
    input->n_read = 0;
    input->path = "/dev/stdin", input->n_head = input->n_head_read = 0;
}

static bool start_again(input_file *input) {
    child_end(&input->child, true);
    input->n_read = 0, input->n_head = input->n_head_read = 0;
    if (!input->is_folder && gfp_file_seek(input->descriptor, input->start, SEEK_SET) < 0)
        die(EXIT_DATA, "Cannot read %s again: %s.", input->source.name, gfp_last_error());
    return !input->converter[0] ||
           child_start(&input->child, input->converter, input->is_folder ? -1 : input->descriptor);
}

bool input_run(input_file *input, const char *const *words) {
    for (size_t k = 0; (input->converter[k] = words[k]); k++) continue;
    input->source.size = 0;
    return start_again(input);
}

void input_close(input_file *input) {
    child_end(&input->child, true);
    gfp_file_close(input->descriptor);
}

void input_rewind(input_file *input) {
    if (input->n_read && !start_again(input))
        die(EXIT_DATA, "Cannot start %s again.", input->converter[0]);
}

void input_check_unchanged(const input_file *input) {
    gfp_file_status now;
    if (!gfp_file_describe(input->descriptor, &now) || now.size != input->status.size ||
        now.changed != input->status.changed)
        die(EXIT_DATA,
            "%s changed while it was being read: run again on a copy that stays the same.",
            input->source.name);
}
