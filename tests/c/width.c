/* Exits with the width that the command would lay its output out for. */
#include "cli/output_file.h"

int main(void) {
    return (int)output_open(NULL).terminal_width;
}
