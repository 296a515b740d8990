/* A large file as read-only memory, of which only the parts that are used are ever read (POSIX mmap). */
#pragma once

#include <stddef.h>

#include "core/error.h"

typedef struct {
    size_t size;
    void *data; /* NULL for an empty file */
} Mapping;

bool mapping_open(const char *path, Mapping *mapping, Error *error);
void mapping_free(Mapping *mapping);
