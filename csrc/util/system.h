/* Files of the operating system. */
#ifndef GFP_SYSTEM_H
#define GFP_SYSTEM_H

#include <stdint.h>
#include <stdio.h>

/* A file with no name, in TMPDIR or else on a disk, and the room that is free there. NULL on
 * failure. */
FILE *gfp_temporary_file(uint64_t *room);

#endif
