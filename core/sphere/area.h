/* How much of the sphere each direction stands for. */
#pragma once

#include "core/sphere/direction.h"

/* Weights that sum to 1, for the caller to free. Repeated directions share their area, and a region that was
 * not measured (such as the cap below a rig) does not inflate the directions at its edge. */
double *area_weights(const Direction *directions, size_t count);
