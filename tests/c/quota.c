/* Prints how many threads a parallel loop uses on a machine with 8 processors, whose /proc and /sys
 * are in the current folder. Link with --wrap for the three calls below. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>

#include "util/call.h"
#include "util/parallel.h"

static int n_threads = 1;

FILE *__real_fopen(const char *path, const char *mode);
int __real_pthread_create(pthread_t *id, const pthread_attr_t *, void *(*body)(void *), void *);

FILE *__wrap_fopen(const char *path, const char *mode) {
    return __real_fopen(path + (*path == '/'), mode);
}

int __wrap_sched_getaffinity(pid_t process, size_t size, cpu_set_t *cpus) {
    (void)process, (void)size;
    CPU_ZERO(cpus);
    for (int cpu = 0; cpu < 8; cpu++) CPU_SET(cpu, cpus);
    return 0;
}

/* The attributes may name processors that exist only here. */
int __wrap_pthread_create(pthread_t *id, const pthread_attr_t *attributes, void *(*body)(void *),
                          void *argument) {
    (void)attributes;
    n_threads++;
    return __real_pthread_create(id, NULL, body, argument);
}

static void rest(gfp_task *worker, size_t job, void *shared) {
    (void)worker, (void)job, (void)shared;
    for (double until = gfp_seconds() + 0.001; gfp_seconds() < until;) continue;
}

int main(int argc, char **argv) {
    gfp_call call = {.threads = argc > 1 ? atoi(argv[1]) : 0};
    gfp_task *task = gfp_task_begin(&call);
    gfp_parallel(task, (gfp_loop){.n_jobs = 32, .run = rest});
    printf("%d\n", n_threads);
    return (int)gfp_task_end(task);
}
