/* A session's takes with their room, which the chain otherwise cuts off. */
#pragma once

#include "core/sphere/grid.h"
#include "process/room/measured.h"

/* The good takes nearest to `wanted`, with the directions that `process` gives them. `input` is a session's
 * folder, or a file in it. */
bool room_takes_read(const char *input, const Grid *wanted, double rate_hz, RoomTakes *takes, Error *error);
