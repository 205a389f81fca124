#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/arguments.h"

void run_command(arguments *args);
/* argv[0] is "fpgrowth". */
void run_fpgrowth(int argc, char **argv);
void print_help(void);

#endif
