/* Changes keys in the text of a config, and leaves its comments and all other lines as they are. */
#pragma once

#include "core/error.h"
#include <stddef.h>

typedef struct {
    const char *section, *key;
    const char *value; /* "" turns the line into a comment; for a `driver`, every line of its section */
} ConfigEdit;

/* Gives the file's text with the edits made, for the caller to free. The file stays as it is. */
bool config_edited_text(const char *path, const ConfigEdit *edits, size_t count, char **text, Error *error);
