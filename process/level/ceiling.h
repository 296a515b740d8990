/* How loud a fitted response may be, given the measured ones. */
#pragma once

#include "process/level/thirds.h"

typedef struct {
    double overall_db; /* of the loudest measured response */
    double *bands_db;  /* of the loudest in each band */
} Ceiling;

Ceiling ceiling_new(const Thirds *thirds, const HrirSet *measured);
void ceiling_free(Ceiling *ceiling);

/* Turns down the bands that lie too far above the ceiling, and the whole response only if it is too loud as a
 * whole. Any other response stays exactly as it is. */
void ceiling_apply(const Ceiling *ceiling, const Thirds *thirds, double *response);
