/* How well the delays between the ears follow a sensor's poses, without the ritual or any first guess. It is
 * rougher than the solver, and quick enough to try every offset of a log. */
#pragma once

#include "impulse/place/round.h"

enum { POSE_FIT_MOST_TAKES = 120 }; /* over more, the yaw's drift is no longer even */

#define STRAY_MISFIT 6.5 /* of a take that misses by 150 µs or more */

/* Minus the logarithm of the likelihood. INFINITY for too few takes. Each must have its delay. */
double pose_misfit(const PosedTake *takes, size_t count);
