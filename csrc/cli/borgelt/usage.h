/* The summary that -! prints. */
#ifndef CLI_BORGELT_USAGE_H
#define CLI_BORGELT_USAGE_H

void print_borgelt_usage(void);

#endif
