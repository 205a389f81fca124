/* What the operating system is asked about processors and threads. */
#ifndef GFP_THREADS_H
#define GFP_THREADS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct gfp_thread gfp_thread;

/* Those that the process may run on. Reading a container's quota as well takes some 50
 * microseconds. */
int gfp_available_cpus(bool heeds_quota);
/* The quota of the control groups listed in the file `membership`, rounded up, or INT_MAX. */
int gfp_cpus_in_quota(const char *membership, const char *mount);

/* NULL if it cannot start. */
gfp_thread *gfp_thread_start(size_t stack, void (*body)(void *), void *argument);
/* Waits until it has ended, and frees it. */
void gfp_thread_join(gfp_thread *thread);
/* Lets another thread run; `for_long` sleeps a moment. */
void gfp_thread_pause(bool for_long);

#endif
