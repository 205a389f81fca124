/* Child processes, which never start through a shell. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include <stdbool.h>

typedef struct {
    long long id; /* 0 if there is none */
    int output;   /* a descriptor for what it writes */
} child_process;

/* Looks for words[0] beside this program, and then on the path. False if it is in neither. */
bool child_start(child_process *child, const char *const *words, int input);
/* Returns whether it succeeded. */
bool child_end(child_process *child, bool stops_it);

#endif
