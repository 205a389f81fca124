/* The quotas of Linux's control groups. Elsewhere their files are missing, so there are none. */
#include "util/threads.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "util/system.h"

#define PATH_BYTES 2048

uint64_t gfp_number_in_file(const char *path, const char *field, uint64_t otherwise) {
    FILE *file = fopen(path, "r");
    unsigned long long number = otherwise;
    for (char line[256]; file && fgets(line, sizeof line, file);)
        if (strncmp(line, field, strlen(field)) == 0 &&
            sscanf(line + strlen(field), "%llu", &number) == 1)
            break;
    if (file) fclose(file);
    return number;
}

static uint64_t number_in_group(const char *folder, int length, const char *name, const char *field,
                                uint64_t otherwise) {
    char path[PATH_BYTES + 32];
    snprintf(path, sizeof path, "%.*s/%s", length, folder, name);
    return gfp_number_in_file(path, field, otherwise);
}

/* Cached files count against the limit too, but they give way. */
static uint64_t memory_in_group(const char *folder, int length, bool is_version_2) {
    uint64_t limit = number_in_group(
        folder, length, is_version_2 ? "memory.max" : "memory.limit_in_bytes", "", UINT64_MAX);
    if (limit == UINT64_MAX) return limit;
    uint64_t used =
        number_in_group(folder, length, "memory.stat", is_version_2 ? "anon " : "total_rss ", 0) +
        number_in_group(folder, length, "memory.stat", is_version_2 ? "shmem " : "total_shmem ", 0);
    return limit > used ? limit - used : 0;
}

/* The CPUs that one control group allows, or INT_MAX. Version 2 has both numbers in one file. */
static uint64_t cpus_in_group(const char *folder, int length, bool is_version_2) {
    const char *names[] = {is_version_2 ? "cpu.max" : "cpu.cfs_quota_us", "cpu.cfs_period_us"};
    long long numbers[2] = {0, 0};
    for (int k = 0; k < (is_version_2 ? 1 : 2); k++) {
        char path[PATH_BYTES + 32];
        snprintf(path, sizeof path, "%.*s/%s", length, folder, names[k]);
        FILE *file = fopen(path, "r");
        if (!file) return INT_MAX;
        int n_read = is_version_2 ? fscanf(file, "%lld %lld", numbers, numbers + 1)
                                  : fscanf(file, "%lld", numbers + k);
        fclose(file);
        if (n_read < 1) return INT_MAX;
    }
    if (numbers[0] <= 0 || numbers[1] <= 0 || numbers[0] / numbers[1] >= INT_MAX) return INT_MAX;
    return (uint64_t)((numbers[0] - 1) / numbers[1] + 1);
}

/* A group is bound by those above it too. In a container, only the top one may be visible. */
static uint64_t least_in_groups(const char *membership, const char *mount, const char *controller,
                                uint64_t (*quota_of)(const char *, int, bool)) {
    FILE *groups = fopen(membership, "r");
    uint64_t least = UINT64_MAX;
    for (char line[PATH_BYTES / 2], folder[PATH_BYTES];
         groups && fgets(line, sizeof line, groups);) {
        char *controllers = strchr(line, ':'),
             *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path) continue;
        bool is_version_2 = path == controllers, is_listed = false;
        for (char *at = controllers; at < path; at += strcspn(at, ",:") + 1)
            is_listed |= strcspn(at, ",:") == strlen(controller) &&
                         strncmp(at, controller, strlen(controller)) == 0;
        if (!is_version_2 && !is_listed) continue;
        int top = snprintf(folder, sizeof folder, "%.200s%s%.20s", mount, is_version_2 ? "" : "/",
                           is_version_2 ? "" : controller);
        int length = top + snprintf(folder + top, sizeof folder - (size_t)top, "%.*s",
                                    (int)strcspn(path + 1, "\n"), path + 1);
        for (; length >= top; length--) {
            if (folder[length] != '/' && folder[length]) continue;
            uint64_t quota = quota_of(folder, length, is_version_2);
            if (quota < least) least = quota;
        }
    }
    if (groups) fclose(groups);
    return least;
}

int gfp_cpus_in_quota(const char *membership, const char *mount) {
    uint64_t cpus = least_in_groups(membership, mount, "cpu", cpus_in_group);
    return cpus < INT_MAX ? (int)cpus : INT_MAX;
}

uint64_t gfp_memory_in_quota(const char *membership, const char *mount) {
    return least_in_groups(membership, mount, "memory", memory_in_group);
}
