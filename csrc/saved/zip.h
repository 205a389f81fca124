/* An uncompressed zip of under 4 GB, which is all that a saved file needs. */
#ifndef GFP_ZIP_H
#define GFP_ZIP_H

#include "write/output.h"

typedef GFP_VECTOR(gfp_zip_member) gfp_zip;

/* The members borrow from `file`. False if it is no such zip, or is damaged. */
bool gfp_zip_read(gfp_task *task, gfp_span file, gfp_zip *zip);
void gfp_zip_write(gfp_output *out, const gfp_zip *zip);

#endif
