/* Plausible levels where nothing was measured: a mean of the measurements around, which cannot continue a
 * slope, with the shadow of the head and the usual pinna moved to the new direction. */
#pragma once

#include "process/gp/sites.h"
#include "process/level/thirds.h"

typedef struct {
    Sites sites;
    Matrix levels;   /* [site][band], without the head's shadow */
    double depth;    /* of that shadow, where 1 is a usual head's */
    double likeness; /* to the usual head in pinna and torso, which are taken out too; from 0 to 1 */
} Fallback;

Fallback fallback_new(const Thirds *thirds, const HrirSet *measured);
void fallback_free(Fallback *fallback);

typedef struct {
    double free_db;   /* a band this near to its plausible level is left alone */
    double leeway_db; /* and none stays more than this further off ... */
    double share;     /* ... where all of the change is made, at 1 */
} Pull;

/* Draws a response at `site` towards the plausible levels. */
void fallback_apply(const Fallback *fallback, const Thirds *thirds, Vector site, Pull pull, double *response);
