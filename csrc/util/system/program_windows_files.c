#ifdef _WIN32
#include "util/program.h"

#include "util/system/win32.h"

#define MAX_READ (1u << 30)
/* Virus scanners and indexers hold a new file for a moment. These waits add up to 0.5 seconds. */
#define LONGEST_WAIT_MS 256

const char gfp_path_separators[] = "/\\";

/* Backup semantics are what lets a folder be opened. */
static HANDLE open_existing(const char *path, DWORD access) {
    return gfp_win32_open(path, access, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
}

static uint64_t both(DWORD high, DWORD low) {
    return (uint64_t)high << 32 | low;
}

static bool describe(HANDLE handle, gfp_file_status *status) {
    BY_HANDLE_FILE_INFORMATION info;
    *status = (gfp_file_status){0};
    if (GetFileType(handle) != FILE_TYPE_DISK) return true;
    if (!GetFileInformationByHandle(handle, &info)) return gfp_win32_failed();
    status->is_folder = info.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY;
    status->is_regular = !status->is_folder;
    status->size = (int64_t)both(info.nFileSizeHigh, info.nFileSizeLow);
    status->device = info.dwVolumeSerialNumber;
    status->number = both(info.nFileIndexHigh, info.nFileIndexLow);
    status->changed = both(info.ftLastWriteTime.dwHighDateTime, info.ftLastWriteTime.dwLowDateTime);
    return true;
}

int gfp_file_open(const char *path) {
    return gfp_win32_descriptor(open_existing(path, GENERIC_READ));
}

void gfp_file_close(int file) {
    _close(file);
}

int gfp_file_of(FILE *stream) {
    return _fileno(stream);
}

bool gfp_file_describe(int file, gfp_file_status *status) {
    return describe(gfp_win32_handle(file), status);
}

int64_t gfp_file_read(int file, char *buffer, size_t capacity) {
    DWORD size, wanted = capacity < MAX_READ ? (DWORD)capacity : MAX_READ;
    if (ReadFile(gfp_win32_handle(file), buffer, wanted, &size, NULL)) return size;
    if (GetLastError() == ERROR_BROKEN_PIPE || GetLastError() == ERROR_HANDLE_EOF) return 0;
    return gfp_win32_failed(), -1;
}

int64_t gfp_file_seek(int file, int64_t offset, int whence) {
    return _lseeki64(file, offset, whence);
}

/* Windows matches * and ?, but no [sets]. */
bool gfp_folder_list(const char *folder, const char *pattern,
                     void (*take)(void *user, const char *name), void *user) {
    char path[GFP_PATH_BYTES];
    snprintf(path, sizeof path, "%s\\%s", folder, pattern);
    wchar_t *wide = gfp_wide_path(path);
    WIN32_FIND_DATAW entry;
    HANDLE search = wide ? FindFirstFileW(wide, &entry) : INVALID_HANDLE_VALUE;
    bool is_listed = search != INVALID_HANDLE_VALUE || GetLastError() == ERROR_FILE_NOT_FOUND ||
                     gfp_win32_failed();
    free(wide);
    if (search == INVALID_HANDLE_VALUE) return is_listed;
    do {
        char *name = gfp_narrow(entry.cFileName);
        if (name && (*name != '.' || (*pattern == '.' && name[strspn(name, ".")])))
            take(user, name);
        free(name);
    } while (FindNextFileW(search, &entry));
    FindClose(search);
    return true;
}

/* Opening a named pipe, even to look at it, would use up its one connection. */
static bool is_device(const char *path) {
    wchar_t *wide = gfp_widen(path), full[MAX_PATH] = L"";
    if (wide) GetFullPathNameW(wide, MAX_PATH, full, NULL);
    free(wide);
    return wcsncmp(full, L"\\\\.\\", 4) == 0;
}

bool gfp_path_describe(const char *path, gfp_file_status *status) {
    if (is_device(path)) return *status = (gfp_file_status){0}, true;
    HANDLE handle = open_existing(path, FILE_READ_ATTRIBUTES);
    bool is_known = handle && describe(handle, status);
    if (handle) CloseHandle(handle);
    return is_known;
}

/* Only trying tells what a folder's access list allows. */
static HANDLE create_beside(const char *path) {
    size_t size = strlen(path) + sizeof ".XXXXXX";
    char *trial = malloc(size);
    if (!trial) return NULL;
    snprintf(trial, size, "%s.XXXXXX", path);
    HANDLE handle = gfp_win32_create(trial, FILE_FLAG_DELETE_ON_CLOSE, NULL);
    free(trial);
    return handle;
}

bool gfp_path_is_writable(const char *path) {
    if (is_device(path)) return true;
    HANDLE handle = gfp_win32_open(path, GENERIC_WRITE | DELETE, OPEN_EXISTING, 0, NULL);
    if (!handle && errno == ENOENT) handle = create_beside(path);
    return handle && CloseHandle(handle);
}

/* Some drives, such as RAM disks, cannot name a file from its handle. The given path then serves.
 */
char *gfp_path_resolve(const char *path) {
    HANDLE handle = open_existing(path, FILE_READ_ATTRIBUTES);
    if (!handle) return NULL;
    DWORD size = GetFinalPathNameByHandleW(handle, NULL, 0, 0);
    wchar_t *wide = calloc(size + 1, sizeof *wide);
    bool is_known = size && wide && GetFinalPathNameByHandleW(handle, wide, size + 1, 0);
    char *resolved = is_known ? gfp_narrow(wide) : _strdup(path);
    CloseHandle(handle), free(wide);
    return resolved;
}

FILE *gfp_path_open_device(const char *path) {
    return gfp_win32_stream(gfp_win32_open(path, GENERIC_WRITE, OPEN_EXISTING, 0, NULL), "wb");
}

/* NULL if there is none, so that a new file inherits its folder's. The caller frees it. */
static void *access_list_of(const char *path) {
    wchar_t *wide = gfp_wide_path(path);
    DWORD size = 0;
    if (wide) GetFileSecurityW(wide, DACL_SECURITY_INFORMATION, NULL, 0, &size);
    void *list = size ? malloc(size) : NULL;
    if (list && !GetFileSecurityW(wide, DACL_SECURITY_INFORMATION, list, size, &size))
        free(list), list = NULL;
    free(wide);
    return list;
}

FILE *gfp_path_create(char *temporary, const char *final) {
    SECURITY_ATTRIBUTES security = {sizeof security, access_list_of(final), FALSE};
    HANDLE handle = gfp_win32_create(temporary, FILE_ATTRIBUTE_NORMAL, &security);
    free(security.lpSecurityDescriptor);
    return gfp_win32_stream(handle, "wb");
}

bool gfp_path_replace(const char *temporary, const char *final) {
    wchar_t *from = gfp_wide_path(temporary), *to = gfp_wide_path(final);
    bool moved = false;
    for (DWORD wait = 1; from && to; Sleep(wait), wait *= 2) {
        moved = MoveFileExW(from, to, MOVEFILE_REPLACE_EXISTING) || gfp_win32_failed();
        if (moved || (errno != EACCES && errno != EBUSY) || wait > LONGEST_WAIT_MS) break;
    }
    free(from), free(to);
    return moved;
}

void gfp_path_remove(const char *path) {
    wchar_t *wide = gfp_wide_path(path);
    if (wide) DeleteFileW(wide);
    free(wide);
}
#endif
