/* INI files (inih) as a list of entries. */
#pragma once

#include <stddef.h>

#include "core/error.h"

typedef struct {
    char *section, *key; /* in lower case, with _ for a blank or a hyphen */
    char *value;         /* without its comment and its quotes; backslashes stay */
    size_t line;
} IniEntry;

/* A section's heading is an entry too, with a NULL key and value. */
typedef struct {
    size_t count;
    IniEntry *entries;
} Ini;

/* Refuses a repeated key, a key outside any section, and a line that is neither, but for a title at the top.
 */
bool ini_read(const char *path, Ini *ini, Error *error);
void ini_free(Ini *ini);
