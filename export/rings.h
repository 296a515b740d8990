/* The layout that OpenAL Soft's makemhr needs: one point overhead, then rings at even steps of elevation down
 * to below the horizon, each of 5 to 255 evenly spaced azimuths from 0. It skips all other directions. */
#pragma once

#include "core/sphere/direction.h"

#define RINGS_STEP_DEG 5.0 /* sphere:5 has this layout */

/* How many of the directions makemhr uses: 0 where it refuses them, and then `*why` says why. */
size_t rings_usable(const Direction *directions, size_t count, const char **why);
