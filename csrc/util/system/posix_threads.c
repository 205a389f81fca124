#ifndef _WIN32
#define _GNU_SOURCE
#include "util/threads.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

struct gfp_thread {
    pthread_t id;
    void (*body)(void *);
    void *argument;
#ifdef __GLIBC__
    cpu_set_t cpus; /* where its creator may run */
#endif
};

static int cpus_in_affinity(void) {
#ifdef CPU_COUNT
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) == 0) return CPU_COUNT(&cpus);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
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
    sched_setaffinity(0, sizeof thread->cpus, &thread->cpus);
    return run(thread);
}

/* Linux may queue a new thread behind its busy creator for milliseconds, as long as many whole jobs
 * take. So it starts on another processor, and is then free to move. */
static bool start_elsewhere(gfp_thread *thread, pthread_attr_t *attributes) {
    cpu_set_t others;
    int here = sched_getcpu();
    if (here < 0 || sched_getaffinity(0, sizeof others, &others) != 0) return false;
    thread->cpus = others;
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

gfp_thread *gfp_thread_start(size_t stack, void (*body)(void *), void *argument) {
    gfp_thread *thread = malloc(sizeof *thread);
    if (!thread) return NULL;
    *thread = (gfp_thread){.body = body, .argument = argument};
    if (start(thread, stack, start_elsewhere) || start(thread, stack, start_here)) return thread;
    free(thread);
    return NULL;
}

void gfp_thread_join(gfp_thread *thread) {
    pthread_join(thread->id, NULL);
    free(thread);
}

void gfp_thread_pause(bool for_long) {
    if (for_long)
        nanosleep(&(struct timespec){0, 100000}, NULL);
    else
        sched_yield();
}
#endif
