#ifdef _WIN32
#include "util/threads.h"

#include "util/system/win32.h"

#include <process.h>

struct gfp_thread {
    HANDLE handle;
    void (*body)(void *);
    void *argument;
};

/* A mask covers one group of up to 64 processors, which is where a new thread is sure to run. */
static int cpus_in_affinity(void) {
    DWORD_PTR allowed, present;
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &present) && allowed)
        return __builtin_popcountll(allowed);
    return (int)GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

/* A container's quota is a hard cap on its job, in 10,000ths of the whole machine. */
static int cpus_in_job(void) {
    enum { CPU_RATE_CONTROL = 15, ENABLED_HARD_CAP = 0x1 | 0x4, WHOLE = 10000 };
    struct {
        DWORD flags, rate;
    } control;
    DWORD cpus = GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
    bool is_capped = QueryInformationJobObject(NULL, (JOBOBJECTINFOCLASS)CPU_RATE_CONTROL, &control,
                                               sizeof control, NULL) &&
                     (control.flags & ENABLED_HARD_CAP) == ENABLED_HARD_CAP;
    return (int)(is_capped ? (cpus * control.rate + WHOLE - 1) / WHOLE : cpus);
}

int gfp_available_cpus(bool heeds_quota) {
    int cpus = cpus_in_affinity(), quota = heeds_quota ? cpus_in_job() : cpus;
    if (quota < cpus) cpus = quota;
    return cpus > 0 ? cpus : 1;
}

static unsigned __stdcall run(void *argument) {
    gfp_thread *thread = argument;
    thread->body(thread->argument);
    return 0;
}

gfp_thread *gfp_thread_start(size_t stack, void (*body)(void *), void *argument) {
    gfp_thread *thread = stack <= UINT32_MAX ? malloc(sizeof *thread) : NULL;
    if (!thread) return NULL;
    *thread = (gfp_thread){.body = body, .argument = argument};
    thread->handle = (HANDLE)_beginthreadex(NULL, (unsigned)stack, run, thread,
                                            STACK_SIZE_PARAM_IS_A_RESERVATION, NULL);
    if (thread->handle) return thread;
    free(thread);
    return NULL;
}

void gfp_thread_join(gfp_thread *thread) {
    WaitForSingleObject(thread->handle, INFINITE);
    CloseHandle(thread->handle);
    free(thread);
}

void gfp_thread_pause(bool for_long) {
    if (for_long)
        Sleep(1);
    else
        SwitchToThread();
}
#endif
