/* What is the same for all subjects of a database. */
#pragma once

#include "core/strings.h"

enum { MOST_RATES = 8 };

typedef struct {
    const char *folder, *name, *license;
    const char *organization, *contact; /* may be empty */
    size_t rate_count;                  /* with none, each session keeps its own */
    double rates_hz[MOST_RATES];        /* rising */
    bool raw;
    StringList columns;
} Database;
