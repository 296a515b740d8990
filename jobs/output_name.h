/* An output's name must not promise another format than it gets. */
#pragma once

#include "jobs/request.h"

bool output_name_is_of_a_file(const char *path); /* it ends as a known format does */

/* For the option "output", if it is given. Refuses a name that ends as another known format does, and what
 * output_guard.h forbids. `extension` is the right one, or "" for a folder, whose name only gets a warning.
 */
bool request_check_output(const Request *request, const char *extension, Error *error);
