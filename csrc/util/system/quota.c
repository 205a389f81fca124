/* The CPU quota of Linux's control groups. Elsewhere their files are missing, so there is none. */
#include "util/threads.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

#define PATH_BYTES 2048

/* The CPUs that one control group allows, or INT_MAX. Version 2 has both numbers in one file. */
static int cpus_in_group(const char *folder, int length, bool is_version_2) {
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
    return (int)((numbers[0] - 1) / numbers[1] + 1);
}

/* A group is bound by those above it too. In a container, only the top one may be visible. */
int gfp_cpus_in_quota(const char *membership, const char *mount) {
    FILE *groups = fopen(membership, "r");
    int least = INT_MAX;
    for (char line[PATH_BYTES / 2], folder[PATH_BYTES];
         groups && fgets(line, sizeof line, groups);) {
        char *controllers = strchr(line, ':'),
             *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path) continue;
        bool is_version_2 = path == controllers,
             has_cpu = strstr(line, ":cpu:") || strstr(line, "cpu,") || strstr(line, ",cpu:");
        if (!is_version_2 && !has_cpu) continue;
        int top = snprintf(folder, sizeof folder, "%.200s%s", mount, is_version_2 ? "" : "/cpu");
        int length = top + snprintf(folder + top, sizeof folder - (size_t)top, "%.*s",
                                    (int)strcspn(path + 1, "\n"), path + 1);
        for (; length >= top; length--) {
            int cpus = folder[length] == '/' || !folder[length]
                           ? cpus_in_group(folder, length, is_version_2)
                           : INT_MAX;
            if (cpus < least) least = cpus;
        }
    }
    if (groups) fclose(groups);
    return least;
}
