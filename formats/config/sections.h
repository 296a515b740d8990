/* The config's sections and their keys. */
#pragma once

#include "formats/config/config.h"

typedef struct {
    const char *name;
    const Key *keys;
    size_t offset; /* in Config */
} Section;

extern const Section config_sections[]; /* ends with a NULL name */

/* Refuses values that are fine alone, but not together. */
bool config_check(const Config *config, Error *error);
