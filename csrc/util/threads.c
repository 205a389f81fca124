#define _GNU_SOURCE
#include "util/threads.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PATH_BYTES 2048

static int cpus_in_affinity(void) {
#ifdef CPU_COUNT
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) == 0) return CPU_COUNT(&cpus);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
}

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

int gfp_available_cpus(bool heeds_quota) {
    int cpus = cpus_in_affinity(),
        quota = heeds_quota && cpus > 1 ? gfp_cpus_in_quota("/proc/self/cgroup", "/sys/fs/cgroup")
                                        : cpus;
    return quota < cpus ? quota : cpus;
}

static void *run(void *argument) {
    gfp_thread *thread = argument;
    thread->body(thread->argument);
    return NULL;
}

#ifdef __GLIBC__
static void *run_anywhere(void *argument) {
    gfp_thread *thread = argument;
    cpu_set_t cpus;
    memcpy(&cpus, thread->cpus, sizeof cpus);
    sched_setaffinity(0, sizeof cpus, &cpus);
    return run(thread);
}

/* Linux may queue a new thread behind its busy creator for milliseconds, as long as many whole jobs
 * take. So it starts on another processor, and is then free to move. */
static bool start_elsewhere(gfp_thread *thread, pthread_attr_t *attributes) {
    cpu_set_t others;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof others, &others) != 0) return false;
    _Static_assert(sizeof others == sizeof thread->cpus, "room for the processors");
    memcpy(thread->cpus, &others, sizeof others);
    CPU_CLR(here, &others);
    return CPU_COUNT(&others) &&
           pthread_attr_setaffinity_np(attributes, sizeof others, &others) == 0 &&
           pthread_create(&thread->id, attributes, run_anywhere, thread) == 0;
}
#else
static bool start_elsewhere(gfp_thread *thread, pthread_attr_t *attributes) {
    return (void)thread, (void)attributes, false;
}
#endif

static bool start_here(gfp_thread *thread, pthread_attr_t *attributes) {
    return pthread_create(&thread->id, attributes, run, thread) == 0;
}

static bool start(gfp_thread *thread, size_t stack,
                  bool (*create)(gfp_thread *, pthread_attr_t *)) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0) return false;
    bool started =
        pthread_attr_setstacksize(&attributes, stack) == 0 && create(thread, &attributes);
    pthread_attr_destroy(&attributes);
    return started;
}

bool gfp_thread_start(gfp_thread *thread, size_t stack, void (*body)(void *), void *argument) {
    *thread = (gfp_thread){.body = body, .argument = argument};
    return start(thread, stack, start_elsewhere) || start(thread, stack, start_here);
}

void gfp_thread_pause(bool for_long) {
    if (for_long)
        nanosleep(&(struct timespec){0, 100000}, NULL);
    else
        sched_yield();
}
