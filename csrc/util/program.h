/* What the command asks of the operating system. The files util/system/program_*.c answer. They
 * print, exit and handle signals, so they are linked into the command and never into the library.
 *
 * All text is UTF-8, and no file or pipe has its line ends changed. After a failure, which is
 * false, NULL or -1, gfp_last_error says why. */
#ifndef GFP_PROGRAM_H
#define GFP_PROGRAM_H

#include "util/system.h"

enum { GFP_STANDARD_INPUT = 0 };

/* The characters that end the name of a folder in a path. */
extern const char gfp_path_separators[];

const char *gfp_last_error(void);

/* ---- The process and its console ------------------------------------------------------------ */

/* Takes what main was given, and returns the arguments as UTF-8. */
char **gfp_program_arguments(int *argc, char **argv);
/* Prepares the standard streams. On Ctrl-C and its like, `on_stop` is called with an exit status,
 * at any moment and on any thread. It may use only gfp_path_remove and gfp_program_exit. */
void gfp_program_start(void (*on_stop)(int status));
/* Has freed memory kept for the next use, as pages that are new to a process are dear. */
void gfp_program_keep_memory(void);
/* At once, with nothing flushed, and whatever other threads are doing. */
_Noreturn void gfp_program_exit(int status);
/* The columns of stdout or stderr, or 0 unless it is a terminal that takes ANSI escapes. */
size_t gfp_terminal_width(FILE *stream);
/* A reader that has gone away sets errno to EPIPE, here and in gfp_stream_flush. */
bool gfp_stream_write(FILE *stream, const char *bytes, size_t size);
bool gfp_stream_flush(FILE *stream, bool waits_for_disk);
/* A hint that this part of a regular file will be written, which makes that faster on Linux. */
void gfp_stream_reserve(FILE *stream, uint64_t offset, uint64_t size);
/* Gives back what was reserved beyond the end of a flushed file. */
void gfp_stream_trim(FILE *stream, uint64_t size);

/* ---- Files ---------------------------------------------------------------------------------- */

typedef struct {
    bool is_regular, is_folder;
    int64_t size;
    uint64_t device, number; /* together, which file it is */
    uint64_t changed;        /* when it was last written, in the system's own unit */
} gfp_file_status;

/* A descriptor for reading. A folder can be opened too. */
int gfp_file_open(const char *path);
void gfp_file_close(int file);
int gfp_file_of(FILE *stream);
bool gfp_file_describe(int file, gfp_file_status *status);
/* 0 at the end. */
int64_t gfp_file_read(int file, char *buffer, size_t capacity);
/* As lseek. */
int64_t gfp_file_seek(int file, int64_t offset, int whence);

/* Calls `take` with each name in the folder that the shell's pattern matches. As in a shell, only a
 * dot matches a dot at the start. */
bool gfp_folder_list(const char *folder, const char *pattern,
                     void (*take)(void *user, const char *name), void *user);

bool gfp_path_describe(const char *path, gfp_file_status *status);
/* Whether the file may be written, or else made if there is none. */
bool gfp_path_is_writable(const char *path);
/* An existing file's path with links followed. The caller frees it. */
char *gfp_path_resolve(const char *path);
/* For writing to what cannot be replaced, such as a device or a pipe. */
FILE *gfp_path_open_device(const char *path);
/* Makes a new file that is to replace `final`, with its permissions if it exists. The last six
 * characters of `temporary` are XXXXXX, and are changed to make the name unique. */
FILE *gfp_path_create(char *temporary, const char *final);
/* In one step, so `final` is at all times either the old file or the new one. */
bool gfp_path_replace(const char *temporary, const char *final);
/* Works on a file from gfp_path_create that is still open. */
void gfp_path_remove(const char *path);

/* ---- Child processes, which never start through a shell ------------------------------------- */

typedef struct {
    long long id; /* 0 if there is none */
    int output;   /* a descriptor for what it writes */
} child_process;

/* Looks for words[0] beside this program, and then on the path. False if it is in neither.
 * `input` becomes its standard input, unless it is -1. */
bool child_start(child_process *child, const char *const *words, int input);
/* Returns whether it succeeded. */
bool child_end(child_process *child, bool stops_it);

#endif
