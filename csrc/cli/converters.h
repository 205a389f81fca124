/* Files that are not plain text, which a decompressor or the Python package turns into text. */
#ifndef CLI_CONVERTERS_H
#define CLI_CONVERTERS_H

#include "cli/input_file.h"

/* Starts a converter if the input needs one. From then on, reading the input gives its text, and
 * the options suit that. */
void input_convert(input_file *input, const char *sheet, gfp_read_options *options);

#endif
