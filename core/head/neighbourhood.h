/* How a head differs from the usual one changes slowly with the direction, so the nearest takes predict it
 * (simple kriging). */
#pragma once

#include "core/signal/matrix.h"
#include "core/sphere/finder.h"

enum { NEIGHBOURS_USED = 8 };

typedef struct {
    size_t count;
    size_t takes[NEIGHBOURS_USED];
    double weights[NEIGHBOURS_USED];
    double unknown; /* the share of the variance that they leave */
} Neighbourhood;

/* `except` is a take that gets no say, or SIZE_MAX. */
Neighbourhood neighbourhood_of(const Finder *takes, Vector direction, size_t except);

double neighbourhood_weight(const Neighbourhood *near, size_t take); /* 0 for one that is not in it */

/* Adds `factor` times the prediction to both ears' rows at `sum`. `values` has a row for each take and ear.
 */
void neighbourhood_add(const Neighbourhood *near, const Matrix *values, double factor, double *sum);
