/* INI files (inih) as a list of entries. */
#pragma once

#include "formats/text/text.h"

typedef struct {
    char *section, *key; /* in lower case, with _ for a blank or a hyphen; a heading has no key */
    char *value;         /* without its comment and its quotes; backslashes stay */
    size_t line;
} IniEntry;

typedef struct {
    size_t count;
    IniEntry *entries;
} Ini;

/* Refuses a repeated key, a key outside any section, and any other text but a title at the top. */
bool ini_read(const char *path, Ini *ini, Error *error);
void ini_free(Ini *ini); /* even after a failure */
