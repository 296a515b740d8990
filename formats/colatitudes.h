/* Elevations that may really count down from the top, where the horizon is 90. */
#pragma once

#include "core/sphere/direction.h"

/* Some tools count elevations round a whole turn, so that 330 is 30 below the horizon. */
static inline double elevation_unwrapped_deg(double elevation_deg)
{
    return elevation_deg >= 270 && elevation_deg <= 360 ? elevation_deg - 360 : elevation_deg;
}

typedef enum { COLATITUDES_NO, COLATITUDES_PERHAPS, COLATITUDES_SURELY } Colatitudes;

/* `directions` are as the file has them, so their elevations may pass 90. */
Colatitudes colatitudes_suspected(const Direction *directions, size_t count);
