#ifdef _WIN32
#include "util/system/win32.h"

/* UTF-8 takes at most three bytes for each unit of UTF-16. */
#define WIDE_UNITS (GFP_PATH_BYTES / 3)

double gfp_seconds(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks), QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

/* `size` is what a call that fills `wide` returned: 0 on failure, and more if it did not fit. */
static bool copy_narrow(const wchar_t *wide, DWORD size, char *out, size_t capacity) {
    char narrow[GFP_PATH_BYTES];
    *out = '\0';
    return size > 0 && size < WIDE_UNITS &&
           WideCharToMultiByte(CP_UTF8, 0, wide, -1, narrow, sizeof narrow, NULL, NULL) &&
           snprintf(out, capacity, "%s", narrow) > 0;
}

/* getenv reads one C library's copy, which misses what a host such as Python has set since. */
bool gfp_environment(const char *name, char *value, size_t capacity) {
    wchar_t wide_name[64], wide[WIDE_UNITS];
    DWORD size = MultiByteToWideChar(CP_UTF8, 0, name, -1, wide_name, 64)
                     ? GetEnvironmentVariableW(wide_name, wide, WIDE_UNITS)
                     : 0;
    return copy_narrow(wide, size, value, capacity);
}

/* Windows gives large pages only to a process with a special privilege. */
void gfp_prefer_huge_pages(void *start, size_t bytes) {
    (void)start, (void)bytes;
}

void gfp_temporary_folder(char folder[GFP_PATH_BYTES], bool on_disk) {
    (void)on_disk;
    wchar_t wide[WIDE_UNITS];
    if (!gfp_environment("TMPDIR", folder, GFP_PATH_BYTES) &&
        !copy_narrow(wide, GetTempPathW(WIDE_UNITS, wide), folder, GFP_PATH_BYTES))
        strcpy(folder, ".");
}

uint64_t gfp_free_room(const char *folder) {
    wchar_t *wide = gfp_wide_path(folder);
    ULARGE_INTEGER room;
    bool is_known = wide && GetDiskFreeSpaceExW(wide, &room, NULL, NULL);
    free(wide);
    return is_known ? room.QuadPart : 0;
}

FILE *gfp_nameless_file(const char *folder) {
    char path[GFP_PATH_BYTES];
    if (snprintf(path, sizeof path, "%s\\gfp-XXXXXX", folder) >= (int)sizeof path)
        return errno = ENAMETOOLONG, NULL;
    return gfp_win32_stream(gfp_win32_create(path, FILE_FLAG_DELETE_ON_CLOSE, NULL), "w+b");
}
#endif
