/* Prints the memory that the control groups in a made-up file system leave. */
#include "util/system.h"

int main(int argc, char **argv) {
    return argc != 3 ||
           printf("%llu\n", (unsigned long long)gfp_memory_in_quota(argv[1], argv[2])) < 0;
}
