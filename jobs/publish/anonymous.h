/* What of a session's own words may be published. Whatever is not listed in anonymous.c stays private. */
#pragma once

#include "formats/config/config.h"
#include "formats/json.h"
#include "jobs/publish/database.h"

/* Replaces a set's attributes. */
void anonymise(Attributes *attributes, const Database *database, const char *id, const Config *config);

/* The same for a row of the overview. */
void anonymise_row(json_t *row, const char *id, const Config *config);
