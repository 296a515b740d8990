/* Local minima of functions of many numbers (NLopt). */
#pragma once

#include <stddef.h>

/* Returns the cost at `x`, and fills `gradient` unless that is NULL. */
typedef double Cost(unsigned count, const double *x, double *gradient, void *context);

/* These start from `x` and leave the best point there. They stop by the number of evaluations, never by the
 * clock, so that every run gives the same result. */
void minimise_by_simplex(Cost *cost, void *context, double *x, size_t count, double first_step,
                         double tolerance);
void minimise_by_gradient(Cost *cost, void *context, double *x, size_t count, int evaluations);
