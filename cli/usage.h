/* What --help prints. */
#pragma once

#include "cli/command.h"

void usage_of_program(void);
void usage_of_command(const Command *command);

/* Such as "hrtfrig select IN --grid GRID -o OUT [options]", for the caller to free. */
char *usage_synopsis(const Command *command);
