/* Which column a heading such as "Azimuth (deg)" or "dist_cm" names, and in what unit. */
#pragma once

#include "formats/text/csv.h"

typedef struct {
    size_t rank;       /* lowest for the column's own name, and higher for each alias */
    const char *unit;  /* NULL where it gives none */
    bool unknown_unit; /* it has something else in brackets, which may change the meaning */
} Heading;

bool heading_match(const char *text, const CsvColumn *column, Heading *heading);

/* The unit in a cell that holds nothing else, such as "[cm]"; otherwise NULL. */
const char *heading_unit(const char *text, Unit unit);
