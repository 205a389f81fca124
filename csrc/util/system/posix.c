#ifndef _WIN32
#define _GNU_SOURCE
#include "util/system.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#define HUGE_PAGE ((size_t)2 << 20)

double gfp_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

bool gfp_environment(const char *name, char *value, size_t capacity) {
    const char *found = getenv(name);
    *value = '\0';
    return found && snprintf(value, capacity, "%s", found) > 0;
}

void gfp_prefer_huge_pages(void *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    uintptr_t first = ((uintptr_t)start + HUGE_PAGE - 1) & ~(HUGE_PAGE - 1);
    uintptr_t last = ((uintptr_t)start + bytes) & ~(HUGE_PAGE - 1);
    if (first < last) madvise((void *)first, last - first, MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

void gfp_temporary_folder(char folder[GFP_PATH_BYTES], bool on_disk) {
    if (!gfp_environment("TMPDIR", folder, GFP_PATH_BYTES))
        snprintf(folder, GFP_PATH_BYTES, "%s", on_disk ? "/var/tmp" : "/tmp");
}

uint64_t gfp_free_room(const char *folder) {
    struct statvfs disk;
    return statvfs(folder, &disk) == 0 ? (uint64_t)disk.f_bavail * disk.f_frsize : 0;
}

FILE *gfp_nameless_file(const char *folder) {
    char path[GFP_PATH_BYTES];
    if (snprintf(path, sizeof path, "%s/gfp-XXXXXX", folder) >= (int)sizeof path)
        return errno = ENAMETOOLONG, NULL;
    int descriptor = mkstemp(path);
    if (descriptor < 0) return NULL;
    FILE *file = unlink(path) == 0 ? fdopen(descriptor, "w+b") : NULL;
    if (!file) close(descriptor);
    return file;
}
#endif
