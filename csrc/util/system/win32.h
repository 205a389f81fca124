/* What the files for Windows share. Its calls take UTF-16, and report failure in their own way. */
#ifndef GFP_WIN32_H
#define GFP_WIN32_H

#include "util/system.h"

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

/* As on POSIX, an open file may still be read, written, renamed or removed. */
#define GFP_SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* The caller frees what these three return. They give NULL on failure. */
wchar_t *gfp_widen(const char *text);
char *gfp_narrow(const wchar_t *text);
/* Also lifts the limit of 260 characters. */
wchar_t *gfp_wide_path(const char *path);

/* Sets errno from GetLastError, and returns false. */
bool gfp_win32_failed(void);
/* CreateFileW, but NULL on failure, with errno set. */
HANDLE gfp_win32_open(const char *path, DWORD access, DWORD creation, DWORD flags,
                      SECURITY_ATTRIBUTES *security);
/* A new file. The last six characters of `path` are changed to make its name unique. */
HANDLE gfp_win32_create(char *path, DWORD flags, SECURITY_ATTRIBUTES *security);
/* These two take over the handle, which may be NULL. */
int gfp_win32_descriptor(HANDLE handle);
FILE *gfp_win32_stream(HANDLE handle, const char *mode);

static inline HANDLE gfp_win32_handle(int descriptor) {
    return (HANDLE)_get_osfhandle(descriptor);
}

#endif
