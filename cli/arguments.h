/* The words after a command's name. */
#pragma once

#include "cli/command.h"

/* Takes `--name value` and `--name=value` anywhere, and only operands after `--`. Refuses missing or surplus
 * operands, and a missing option. */
bool arguments_parse(const Command *command, int count, char **words, Request *request, Error *error);
