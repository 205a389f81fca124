#ifndef _WIN32
#include "util/program.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#endif

const char gfp_path_separators[] = "/";

static bool describe(const struct stat *found, gfp_file_status *status) {
    *status = (gfp_file_status){.is_regular = S_ISREG(found->st_mode),
                                .is_folder = S_ISDIR(found->st_mode),
                                .size = found->st_size,
                                .device = (uint64_t)found->st_dev,
                                .number = found->st_ino,
                                .changed = (uint64_t)found->st_mtim.tv_sec * 1000000000 +
                                           (uint64_t)found->st_mtim.tv_nsec};
    return true;
}

int gfp_file_open(const char *path) {
    return open(path, O_RDONLY);
}

void gfp_file_close(int file) {
    close(file);
}

int gfp_file_of(FILE *stream) {
    return fileno(stream);
}

bool gfp_file_describe(int file, gfp_file_status *status) {
    struct stat found;
    return fstat(file, &found) == 0 && describe(&found, status);
}

int64_t gfp_file_read(int file, char *buffer, size_t capacity) {
    ssize_t size;
    do size = read(file, buffer, capacity);
    while (size < 0 && errno == EINTR);
    return size;
}

int64_t gfp_file_seek(int file, int64_t offset, int whence) {
    return lseek(file, offset, whence);
}

bool gfp_folder_list(const char *folder, const char *pattern,
                     void (*take)(void *user, const char *name), void *user) {
    DIR *entries = opendir(folder);
    if (!entries) return false;
    for (struct dirent *entry; (entry = readdir(entries));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
            fnmatch(pattern, entry->d_name, FNM_PERIOD) == 0)
            take(user, entry->d_name);
    closedir(entries);
    return true;
}

bool gfp_path_describe(const char *path, gfp_file_status *status) {
    struct stat found;
    return stat(path, &found) == 0 && describe(&found, status);
}

bool gfp_path_is_writable(const char *path) {
    if (access(path, F_OK) == 0) return access(path, W_OK) == 0;
    char *copy = strdup(path);
    bool is_writable = copy && access(dirname(copy), W_OK) == 0;
    free(copy);
    return is_writable;
}

char *gfp_path_resolve(const char *path) {
    return realpath(path, NULL);
}

FILE *gfp_path_open_device(const char *path) {
    return fopen(path, "wb");
}

FILE *gfp_path_create(char *temporary, const char *final) {
    int descriptor = mkstemp(temporary);
    if (descriptor < 0) return NULL;
    struct stat old;
    mode_t mask = umask(0);
    umask(mask);
    /* Some file systems have no modes, which is no reason to fail. */
    (void)fchmod(descriptor, stat(final, &old) == 0 ? old.st_mode & 0777 : 0666 & ~mask);
    FILE *stream = fdopen(descriptor, "wb");
    if (!stream) close(descriptor), unlink(temporary);
    return stream;
}

bool gfp_path_replace(const char *temporary, const char *final) {
    return rename(temporary, final) == 0;
}

void gfp_path_remove(const char *path) {
    unlink(path);
}
#endif
