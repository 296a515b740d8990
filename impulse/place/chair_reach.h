/* The ears sit ahead of a chair's axis, so they come nearer to the loudspeaker and go further as it turns. */
#pragma once

#include "impulse/measurement.h"

typedef struct {
    Measurement *measurement; /* with its direction */
    double origin_s;          /* of the measurement, on a clock ... */
    double tick;              /* ... on which the sweeps were sent at times that rise evenly with this */
} TickedTake;

/* Takes out what that does to the levels of one turn, where the arrival times show it. */
void chair_even_levels(const TickedTake *takes, size_t count);
