#ifdef _WIN32
#include "util/system/win32.h"

wchar_t *gfp_widen(const char *text) {
    int size = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = size > 0 ? malloc((size_t)size * sizeof *wide) : NULL;
    if (wide) MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, size);
    return wide;
}

char *gfp_narrow(const wchar_t *text) {
    int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *narrow = size > 0 ? malloc((size_t)size) : NULL;
    if (narrow) WideCharToMultiByte(CP_UTF8, 0, text, -1, narrow, size, NULL, NULL);
    return narrow;
}

/* A long path must be absolute, and start as \\?\C:\ or as \\?\UNC\server\. */
wchar_t *gfp_wide_path(const char *path) {
    enum { PREFIX = 8 };
    wchar_t *given = gfp_widen(path);
    DWORD size = given ? GetFullPathNameW(given, 0, NULL, NULL) : 0;
    if (size < MAX_PATH || wcsncmp(given, L"\\\\?\\", 4) == 0) return given;
    wchar_t *lifted = calloc(PREFIX + size, sizeof *lifted);
    if (lifted) {
        wchar_t *full = lifted + PREFIX;
        GetFullPathNameW(given, size, full, NULL);
        bool is_remote = full[0] == '\\';
        wcscpy(lifted, is_remote ? L"\\\\?\\UNC" : L"\\\\?\\");
        wmemmove(lifted + wcslen(lifted), full + is_remote, size - is_remote);
    }
    free(given);
    return lifted;
}

static int errno_for(DWORD error) {
    switch (error) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_DRIVE:
    case ERROR_INVALID_NAME:
    case ERROR_BAD_NETPATH:
    case ERROR_BAD_NET_NAME:
        return ENOENT;
    case ERROR_ACCESS_DENIED:
    case ERROR_WRITE_PROTECT:
        return EACCES;
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION:
        return EBUSY;
    case ERROR_FILE_EXISTS:
    case ERROR_ALREADY_EXISTS:
        return EEXIST;
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
        return ENOSPC;
    case ERROR_FILENAME_EXCED_RANGE:
        return ENAMETOOLONG;
    case ERROR_NOT_ENOUGH_MEMORY:
    case ERROR_OUTOFMEMORY:
        return ENOMEM;
    default:
        return EIO;
    }
}

bool gfp_win32_failed(void) {
    errno = errno_for(GetLastError());
    return false;
}

HANDLE gfp_win32_open(const char *path, DWORD access, DWORD creation, DWORD flags,
                      SECURITY_ATTRIBUTES *security) {
    wchar_t *wide = gfp_wide_path(path);
    if (!wide) return errno = ENOMEM, NULL;
    HANDLE handle = CreateFileW(wide, access, GFP_SHARE_ALL, security, creation, flags, NULL);
    if (handle == INVALID_HANDLE_VALUE) handle = NULL, gfp_win32_failed();
    free(wide);
    return handle;
}

HANDLE gfp_win32_create(char *path, DWORD flags, SECURITY_ATTRIBUTES *security) {
    unsigned number = (unsigned)(uint64_t)(gfp_seconds() * 1e6) ^ GetCurrentThreadId() << 12;
    for (int attempt = 0; attempt < 100; attempt++, number += 7919) {
        snprintf(path + strlen(path) - 6, 7, "%06x", number & 0xFFFFFF);
        HANDLE handle =
            gfp_win32_open(path, GENERIC_READ | GENERIC_WRITE, CREATE_NEW, flags, security);
        if (handle || errno != EEXIST) return handle;
    }
    return NULL;
}

int gfp_win32_descriptor(HANDLE handle) {
    int descriptor = handle ? _open_osfhandle((intptr_t)handle, _O_BINARY | _O_NOINHERIT) : -1;
    if (handle && descriptor < 0) CloseHandle(handle);
    return descriptor;
}

FILE *gfp_win32_stream(HANDLE handle, const char *mode) {
    int descriptor = gfp_win32_descriptor(handle);
    FILE *stream = descriptor >= 0 ? _fdopen(descriptor, mode) : NULL;
    if (descriptor >= 0 && !stream) _close(descriptor);
    return stream;
}
#endif
