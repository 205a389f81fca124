/* What the operating system is asked about processors and threads. */
#ifndef GFP_THREADS_H
#define GFP_THREADS_H

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_t id;
    void (*body)(void *);
    void *argument;
    unsigned long cpus[128 / sizeof(long)]; /* where its creator may run */
} gfp_thread;

/* Those that the process may run on. Reading a container's quota as well takes some 50
 * microseconds. */
int gfp_available_cpus(bool heeds_quota);
/* The quota of the control groups listed in the file `membership`, rounded up, or INT_MAX. */
int gfp_cpus_in_quota(const char *membership, const char *mount);
/* `thread` must stay in place until it is joined. False if it cannot start. */
bool gfp_thread_start(gfp_thread *thread, size_t stack, void (*body)(void *), void *argument);

/* Lets another thread run; `for_long` sleeps a moment. */
void gfp_thread_pause(bool for_long);

#endif
