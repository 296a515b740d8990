/* What a database of other heads teaches, as one versioned file. */
#pragma once

#include "core/error.h"

typedef struct {
    int version;
} Prior;

bool prior_read(const char *path, Prior *prior, Error *error);
void prior_free(Prior *prior);
