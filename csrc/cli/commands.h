#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/arguments.h"

void run_command(arguments *args);
/* argv[0] is "fpgrowth". */
void run_fpgrowth(int argc, char **argv);
/* For 0, the help of the whole program. */
void print_help(command wanted);

#endif
