/* Files built into the program by tools/embed. */
#pragma once

#include <stddef.h>

/* A table of these ends with a NULL name. */
typedef struct {
    const char *name; /* without its folder */
    const char *text; /* followed by a zero byte */
    size_t size;
} EmbeddedFile;
