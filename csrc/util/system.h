/* What the library asks of the operating system, apart from threads. The files in util/system
 * answer for each system. All text is UTF-8. */
#ifndef GFP_SYSTEM_H
#define GFP_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "util/system/toolchain.h"

#define GFP_PATH_BYTES 4096

/* By a clock that never goes back. */
double gfp_seconds(void);
/* Copies as much of an environment variable as fits. False, with "", if it is unset or empty. */
bool gfp_environment(const char *name, char *value, size_t capacity);
/* A hint. Page faults cost more than the first pass over a large array does. */
void gfp_prefer_huge_pages(void *start, size_t bytes);
/* The bytes that the control groups listed in the file `membership` have left, or UINT64_MAX. */
uint64_t gfp_memory_in_quota(const char *membership, const char *mount);
/* The number after `field` at the start of a line, as the files of /proc and /sys have them. */
uint64_t gfp_number_in_file(const char *path, const char *field, uint64_t otherwise);

/* TMPDIR, or else the system's choice. `on_disk` avoids a folder that is often memory. */
void gfp_temporary_folder(char folder[GFP_PATH_BYTES], bool on_disk);
/* In bytes, and 0 if it is not known. */
uint64_t gfp_free_room(const char *folder);
/* A file that goes when it is closed, however the process ends. NULL on failure, with errno set. */
FILE *gfp_nameless_file(const char *folder);
/* A nameless file on a disk, and the room that is free there. NULL on failure. */
FILE *gfp_temporary_file(uint64_t *room);

#endif
