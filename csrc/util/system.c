#include "util/system.h"

FILE *gfp_temporary_file(uint64_t *room) {
    char folder[GFP_PATH_BYTES];
    gfp_temporary_folder(folder, true);
    *room = gfp_free_room(folder);
    return *room ? gfp_nameless_file(folder) : NULL;
}
