/* How much more memory the process can take before it is refused any, or is killed. */
#include "gfp.h"
#ifdef _WIN32
#include "util/system/win32.h"

uint64_t gfp_available_memory(void) {
    MEMORYSTATUSEX status = {.dwLength = sizeof status};
    if (!GlobalMemoryStatusEx(&status)) return UINT64_MAX;
    return status.ullAvailPhys < status.ullAvailVirtual ? status.ullAvailPhys
                                                        : status.ullAvailVirtual;
}
#else
#include <sys/resource.h>
#include <unistd.h>

#include "util/system.h"

static uint64_t within(uint64_t room, int resource, const char *used_field) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return room;
    uint64_t used = 1024 * gfp_number_in_file("/proc/self/status", used_field, 0),
             left = limit.rlim_cur > used ? limit.rlim_cur - used : 0;
    return left < room ? left : room;
}

/* A system with no /proc, such as macOS, swaps rather than kills. There, all its memory counts. */
uint64_t gfp_available_memory(void) {
    long n_pages = sysconf(_SC_PHYS_PAGES);
    uint64_t installed =
        n_pages > 0 ? (uint64_t)n_pages * (uint64_t)sysconf(_SC_PAGESIZE) : UINT64_MAX;
    uint64_t room = 1024 * gfp_number_in_file("/proc/meminfo", "MemAvailable:", installed / 1024),
             in_groups = gfp_memory_in_quota("/proc/self/cgroup", "/sys/fs/cgroup");
    room = within(in_groups < room ? in_groups : room, RLIMIT_AS, "VmSize:");
    return within(room, RLIMIT_DATA, "VmData:");
}
#endif
