#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/console.h"

static bool has_word(int argc, char **argv, const char *word) {
    for (int k = 1; k < argc && strcmp(argv[k], "--") != 0; k++)
        if (strcmp(argv[k], word) == 0) return true;
    return false;
}

int main(int argc, char **argv) {
    static arguments args;
    argv = gfp_program_arguments(&argc, argv);
    console_start();
    if (argc < 2)
        die(EXIT_USAGE, "Give a command: explain, evaluate, score, rules, count, itemsets or "
                        "fpgrowth. See gfp --help.");
    if (!gfp_isa())
        die(EXIT_USAGE,
            "GFP_ISA=%s is not available on this CPU: unset it, or choose from portable, avx2, "
            "avx512 and neon.",
            getenv("GFP_ISA"));
    bool is_borgelt = strcmp(argv[1], "fpgrowth") == 0;
    if (has_word(argc, argv, "--help") || (!is_borgelt && has_word(argc, argv, "-h")) ||
        strcmp(argv[1], "help") == 0) {
        const char *topic = argv[argc > 2 && strcmp(argv[1], "help") == 0 ? 2 : 1];
        print_help(find_command(topic));
    } else if (strcmp(argv[1], "--version") == 0) {
        printf("gfp %s (%s)\n", GFP_VERSION, gfp_isa());
    } else if (is_borgelt) {
        run_fpgrowth(argc - 1, argv + 1);
    } else {
        parse_arguments(&args, command_named(argv[1]), argc - 1, argv + 1);
        run_command(&args);
    }
    return 0;
}
