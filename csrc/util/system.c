#include "util/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

FILE *gfp_temporary_file(uint64_t *room) {
    /* /tmp is often memory. */
    const char *folder = getenv("TMPDIR") && *getenv("TMPDIR") ? getenv("TMPDIR") : "/var/tmp";
    char path[4096];
    struct statvfs disk;
    if (snprintf(path, sizeof path, "%s/gfp-XXXXXX", folder) >= (int)sizeof path ||
        statvfs(folder, &disk) != 0)
        return NULL;
    *room = (uint64_t)disk.f_bavail * disk.f_frsize;
    int descriptor = mkstemp(path);
    if (descriptor < 0) return NULL;
    FILE *file = unlink(path) == 0 ? fdopen(descriptor, "w+b") : NULL;
    if (!file) close(descriptor);
    return file;
}
