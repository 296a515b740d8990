/* Finds a config's `driver` in a table of drivers. */
#pragma once

#include <stddef.h>

#include "core/strings.h"

/* `name_at` gives the name of each of the `count` rows. The message lists them. */
bool driver_find(const char *wanted, const char *(*name_at)(size_t row), size_t count, size_t *row,
                 Error *error);

StringList driver_names(const char *(*name_at)(size_t row), size_t count);
