#ifndef _WIN32
#define _GNU_SOURCE
#include "util/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

static void (*stop)(int status);

const char *gfp_last_error(void) {
    return strerror(errno);
}

char **gfp_program_arguments(int *argc, char **argv) {
    (void)argc;
    return argv;
}

static void on_signal(int number) {
    stop(128 + number);
}

void gfp_program_start(void (*on_stop)(int status)) {
    stop = on_stop;
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
    if (signal(SIGHUP, on_signal) == SIG_IGN) signal(SIGHUP, SIG_IGN);
    /* These become errors from write. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void gfp_program_keep_memory(void) {
#ifdef __GLIBC__
    /* The first two are where glibc's own limits end up, once it has freed a large block. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    mallopt(M_TOP_PAD, 4 << 20);
#endif
}

void gfp_program_exit(int status) {
    _exit(status);
}

size_t gfp_terminal_width(FILE *stream) {
    struct winsize window = {0};
    if (!isatty(fileno(stream))) return 0;
    return ioctl(fileno(stream), TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : 80;
}

bool gfp_stream_write(FILE *stream, const char *bytes, size_t size) {
    return fwrite(bytes, 1, size, stream) == size;
}

void gfp_stream_reserve(FILE *stream, uint64_t offset, uint64_t size) {
#ifdef FALLOC_FL_KEEP_SIZE
    (void)!fallocate(fileno(stream), FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)size);
#else
    (void)stream, (void)offset, (void)size;
#endif
}

void gfp_stream_trim(FILE *stream, uint64_t size) {
    if (ftello(stream) == (off_t)size) (void)!ftruncate(fileno(stream), (off_t)size);
}

bool gfp_stream_flush(FILE *stream, bool waits_for_disk) {
    return fflush(stream) == 0 &&
           (!waits_for_disk || fsync(fileno(stream)) == 0 || errno == EINVAL);
}
#endif
