#include "cli/converters.h"

#include <stdlib.h>
#include <string.h>

#include "cli/console.h"

#define CONVERTER "gfp-convert"

typedef struct {
    const char *magic, *name, *decompressor;
} format;

static const format formats[] = {{"\x1F\x8B", "compressed with gzip", "gzip"},
                                 {"BZh", "compressed with bzip2", "bzip2"},
                                 {"\xFD"
                                  "7zXZ",
                                  "compressed with xz", "xz"},
                                 {"\x28\xB5\x2F\xFD", "compressed with zstd", "zstd"},
                                 {"\x50\x2A\x4D\x18", "compressed with zstd", "zstd"},
                                 {"PK\3\4", "a workbook or a zip archive", NULL},
                                 {"PAR1\x15", "a Parquet file", NULL},
                                 {"ARROW1", "an Arrow file", NULL},
                                 {"<stata_dta>", "a Stata file", NULL},
                                 {"$FL2@(#)", "an SPSS file", NULL},
                                 {"$FL3@(#)", "an SPSS file", NULL},
                                 {"HEADER RECORD*******LIB", "a SAS transport file", NULL}},
                    old_stata = {"", "a Stata file", NULL}, sas = {"", "a SAS file", NULL},
                    folder = {"", "a folder", NULL};

/* NULL for plain text. */
static const format *format_of(input_file *input) {
    if (input->is_folder) return &folder;
    const char *head = input_peek(input);
    if (input->n_head >= 16 && !head[0] && memcmp(head + 12, "\xC2\xEA\x81\x60", 4) == 0)
        return &sas;
    /* A version, a byte order and a 1. */
    if (head[0] >= 104 && head[0] <= 115 && (head[1] == 1 || head[1] == 2) && head[2] == 1)
        return &old_stata;
    for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
        if (strncmp(head, formats[k].magic, strlen(formats[k].magic)) == 0 &&
            (*head != 'B' || (head[3] && (strncmp(head + 4, "1AY&SY", 6) == 0 || head[4] == 0x17))))
            return formats + k;
    return NULL;
}

void input_convert(input_file *input, const char *sheet, gfp_read_options *options) {
    bool is_delimited = options->separator;
    const format *outer = format_of(input), *inner = outer;
    if (sheet && (!outer || outer->decompressor))
        die(EXIT_USAGE, "%s is no workbook, so it has no sheets: leave out --sheet.",
            input->source.name);
    if (!outer) return;
    input_copy_to_file(input);
    if (outer->decompressor &&
        input_run(input, (const char *[]){outer->decompressor, "-d", "-c", NULL}) &&
        !(inner = format_of(input)))
        return;
    if ((is_delimited || options->skip) && (inner == &folder || strstr(inner->name, "Parquet")))
        die(EXIT_USAGE, "%s is %s: leave out %s.", input->source.name, inner->name,
            is_delimited ? "--sep" : "--skip");
    const char *words[8] = {CONVERTER, "--typed"}, **next = words + 2;
    if (console.quiet) *next++ = "--quiet";
    if (sheet) *next++ = "--sheet", *next++ = sheet;
    *next++ = "--", *next = input->path;
    if (!input_run(input, words))
        die(EXIT_DATA,
            "%s is %s. To read it, install %s%sthe Python package with pip install "
            "'gfp-borgelt[files]', which brings " CONVERTER "; or save it as CSV.",
            input->source.name, inner->name, inner->decompressor ? inner->decompressor : "",
            inner->decompressor ? ", or " : "");
}
