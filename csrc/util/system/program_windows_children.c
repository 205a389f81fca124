#ifdef _WIN32
#include "util/program.h"

#include "util/system/win32.h"

/* The longest that a path or an environment variable can be. */
#define LONGEST 32768
#define PIPE_BYTES (1 << 16)

/* Windows' own search would also run a program that lies in the current folder, beside the data. */
static bool find_program(const wchar_t *name, wchar_t path[LONGEST]) {
    static wchar_t folders[LONGEST];
    wchar_t *slash = GetModuleFileNameW(NULL, folders, LONGEST) ? wcsrchr(folders, '\\') : NULL;
    if (slash) slash[1] = '\0';
    return (slash && SearchPathW(folders, name, L".exe", LONGEST, path, NULL)) ||
           (GetEnvironmentVariableW(L"PATH", folders, LONGEST) &&
            SearchPathW(folders, name, L".exe", LONGEST, path, NULL));
}

/* A child splits one line into words. Backslashes are plain, unless a quote follows them. */
static char *put_quoted(char *out, const char *word) {
    *out++ = '"';
    for (size_t n_backslashes = 0;; word++) {
        if (*word == '"' || !*word)
            for (size_t k = n_backslashes + (*word == '"'); k > 0; k--) *out++ = '\\';
        if (!*word) break;
        n_backslashes = *word == '\\' ? n_backslashes + 1 : 0;
        *out++ = *word;
    }
    *out++ = '"';
    return out;
}

static wchar_t *command_line(const char *const *words) {
    size_t size = 1;
    for (size_t k = 0; words[k]; k++) size += 2 * strlen(words[k]) + 3;
    char *line = calloc(size, 1), *at = line;
    for (size_t k = 0; line && words[k]; k++) {
        if (k) *at++ = ' ';
        at = put_quoted(at, words[k]);
    }
    wchar_t *wide = line ? gfp_widen(line) : NULL;
    free(line);
    return wide;
}

static HANDLE inheritable(HANDLE handle) {
    HANDLE self = GetCurrentProcess(), copy;
    return DuplicateHandle(self, handle, self, &copy, 0, TRUE, DUPLICATE_SAME_ACCESS) ? copy : NULL;
}

/* There is no SIGPIPE to end a child quietly when this process ends, so a job does it. */
static void tie_to_this_process(HANDLE process) {
    static HANDLE job;
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits = {.BasicLimitInformation.LimitFlags =
                                                       JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE};
    if (!job && (job = CreateJobObjectW(NULL, NULL)))
        SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limits, sizeof limits);
    if (job) AssignProcessToJobObject(job, process);
}

static HANDLE launch(const char *const *words, HANDLE input, HANDLE output) {
    static wchar_t path[LONGEST];
    wchar_t *name = gfp_widen(words[0]), *line = command_line(words);
    STARTUPINFOW streams = {.cb = sizeof streams,
                            .dwFlags = STARTF_USESTDHANDLES,
                            .hStdInput = inheritable(input),
                            .hStdOutput = inheritable(output),
                            .hStdError = inheritable(GetStdHandle(STD_ERROR_HANDLE))};
    PROCESS_INFORMATION made;
    bool started =
        name && line && find_program(name, path) &&
        CreateProcessW(path, line, NULL, NULL, TRUE, CREATE_SUSPENDED, NULL, NULL, &streams, &made);
    CloseHandle(streams.hStdInput), CloseHandle(streams.hStdOutput), CloseHandle(streams.hStdError);
    free(name), free(line);
    if (!started) return NULL;
    tie_to_this_process(made.hProcess);
    ResumeThread(made.hThread), CloseHandle(made.hThread);
    return made.hProcess;
}

bool child_start(child_process *child, const char *const *words, int input) {
    HANDLE from_child, to_parent;
    *child = (child_process){0, -1};
    if (!CreatePipe(&from_child, &to_parent, NULL, PIPE_BYTES)) return false;
    int output = gfp_win32_descriptor(from_child);
    HANDLE source = input >= 0 ? gfp_win32_handle(input) : GetStdHandle(STD_INPUT_HANDLE);
    HANDLE process = output >= 0 ? launch(words, source, to_parent) : NULL;
    CloseHandle(to_parent);
    if (!process && output >= 0) _close(output);
    if (process) *child = (child_process){(intptr_t)process, output};
    return process != NULL;
}

bool child_end(child_process *child, bool stops_it) {
    HANDLE process = (HANDLE)(intptr_t)child->id;
    DWORD status = 1;
    if (!process) return true;
    if (stops_it) TerminateProcess(process, 1);
    WaitForSingleObject(process, INFINITE);
    GetExitCodeProcess(process, &status);
    CloseHandle(process), _close(child->output);
    child->id = 0;
    return status == 0;
}
#endif
