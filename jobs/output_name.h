/* An output's name must not promise another format than it gets, nor be that of an input. */
#pragma once

#include "jobs/request.h"

bool output_name_is_of_a_file(const char *path); /* it ends as a known format does */

/* Refuses a name that ends as another known format does. `extension` is the right one, or "" for a folder,
 * which only gets a warning. */
bool output_name_check(const char *path, const char *extension, Error *error);

/* True where an operand, or an option other than the output, stands for that file. */
bool request_has_input(const Request *request, const char *path);

/* Both checks for the option "output", if it is given. `extension` is NULL where it is not known yet. */
bool request_check_output(const Request *request, const char *extension, Error *error);
