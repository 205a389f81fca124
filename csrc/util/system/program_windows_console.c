#ifdef _WIN32
#include "util/program.h"

#include "util/system/win32.h"

/* As a shell reports SIGINT and SIGHUP, so that scripts see the same everywhere. */
enum { INTERRUPTED = 130, HUNG_UP = 129 };
enum { PIECE = 4096 };

typedef struct {
    HANDLE handle; /* NULL unless the stream is a console */
    DWORD first_mode;
    bool takes_escapes;
    char pending[PIECE]; /* between writes, the start of a character that was cut */
    size_t n_pending;
} screen;

static screen screens[2];
static void (*stop)(int status);

/* The C library's own parser, which every MinGW has and none declares. */
int __wgetmainargs(int *argc, wchar_t ***argv, wchar_t ***environment, int expands_wildcards,
                   int *new_mode);

const char *gfp_last_error(void) {
    return errno == EBUSY ? "Another program has it open" : strerror(errno);
}

/* main's arguments are in the system's code page, which has lost most of Unicode. */
char **gfp_program_arguments(int *argc, char **argv) {
    int n = 0;
    wchar_t **wide, **environment;
    if (__wgetmainargs(&n, &wide, &environment, 0, &(int){0}) < 0) return argv;
    char **words = calloc((size_t)n + 1, sizeof *words);
    for (int k = 0; words && k < n; k++)
        if (!(words[k] = gfp_narrow(wide[k]))) return argv;
    return words ? (*argc = n, words) : argv;
}

static screen *screen_of(FILE *stream) {
    screen *found = stream == stdout ? screens : stream == stderr ? screens + 1 : NULL;
    return found && found->handle ? found : NULL;
}

static void enable_escapes(screen *console, FILE *stream) {
    HANDLE handle = gfp_win32_handle(_fileno(stream));
    if (!GetConsoleMode(handle, &console->first_mode)) return;
    console->handle = handle;
    console->takes_escapes = SetConsoleMode(handle, console->first_mode | ENABLE_PROCESSED_OUTPUT |
                                                        ENABLE_VIRTUAL_TERMINAL_PROCESSING);
}

/* In reverse, since both streams may be one console. */
static void restore_modes(void) {
    for (int k = 1; k >= 0; k--)
        if (screens[k].handle) SetConsoleMode(screens[k].handle, screens[k].first_mode);
}

static BOOL WINAPI on_event(DWORD event) {
    stop(event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT ? INTERRUPTED : HUNG_UP);
    return TRUE;
}

void gfp_program_start(void (*on_stop)(int status)) {
    FILE *streams[] = {stdin, stdout, stderr};
    for (int k = 0; k < 3; k++) _setmode(_fileno(streams[k]), _O_BINARY);
    enable_escapes(screens, stdout), enable_escapes(screens + 1, stderr);
    atexit(restore_modes);
    stop = on_stop;
    SetConsoleCtrlHandler(on_event, TRUE);
}

/* _exit would run the C library's clean-up, which can wait for a lock that another thread holds. */
void gfp_program_keep_memory(void) {
}

void gfp_program_exit(int status) {
    restore_modes();
    TerminateProcess(GetCurrentProcess(), (UINT)status);
    _exit(status);
}

size_t gfp_terminal_width(FILE *stream) {
    const screen *console = screen_of(stream);
    CONSOLE_SCREEN_BUFFER_INFO info;
    if (!console || !console->takes_escapes) return 0;
    if (!GetConsoleScreenBufferInfo(console->handle, &info)) return 80;
    return (size_t)(info.srWindow.Right - info.srWindow.Left + 1);
}

/* The length without a last character that is incomplete. */
static size_t whole_characters(const char *text, size_t size) {
    for (size_t back = 1; back <= 3 && back <= size; back++) {
        unsigned char byte = (unsigned char)text[size - back];
        if ((byte & 0xC0) == 0x80) continue;
        size_t length = byte >= 0xF0 ? 4 : byte >= 0xE0 ? 3 : byte >= 0xC0 ? 2 : 1;
        return length > back ? size - back : size;
    }
    return size;
}

/* As UTF-16, which shows correctly whatever the console's code page is. */
static bool write_console(screen *console, const char *bytes, size_t size) {
    while (size) {
        size_t room = PIECE - console->n_pending, taken = size < room ? size : room;
        memcpy(console->pending + console->n_pending, bytes, taken);
        console->n_pending += taken, bytes += taken, size -= taken;
        size_t whole = whole_characters(console->pending, console->n_pending);
        wchar_t wide[PIECE];
        DWORD n = (DWORD)MultiByteToWideChar(CP_UTF8, 0, console->pending, (int)whole, wide, PIECE);
        for (DWORD at = 0, written; at < n; at += written)
            if (!WriteConsoleW(console->handle, wide + at, n - at, &written, NULL))
                return gfp_win32_failed();
        memmove(console->pending, console->pending + whole, console->n_pending -= whole);
    }
    return true;
}

/* The C library calls a closed pipe an invalid argument. */
static bool failed_to_write(FILE *stream) {
    if (GetFileType(gfp_win32_handle(_fileno(stream))) == FILE_TYPE_PIPE) errno = EPIPE;
    return false;
}

void gfp_stream_reserve(FILE *stream, uint64_t offset, uint64_t size) {
    (void)stream, (void)offset, (void)size;
}

void gfp_stream_trim(FILE *stream, uint64_t size) {
    (void)stream, (void)size;
}

bool gfp_stream_write(FILE *stream, const char *bytes, size_t size) {
    screen *console = screen_of(stream);
    if (console) return fflush(stream) == 0 && write_console(console, bytes, size);
    return fwrite(bytes, 1, size, stream) == size || failed_to_write(stream);
}

bool gfp_stream_flush(FILE *stream, bool waits_for_disk) {
    if (fflush(stream) != 0) return failed_to_write(stream);
    return !waits_for_disk || FlushFileBuffers(gfp_win32_handle(_fileno(stream))) ||
           GetLastError() == ERROR_INVALID_FUNCTION || gfp_win32_failed();
}
#endif
