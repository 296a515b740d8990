/* A plan as a CSV file whose column `table_stop` keeps its angles and its order. */
#pragma once

#include "core/sphere/grid.h"
#include "formats/session/session.h"

bool route_save(const char *path, const Route *route, Error *error);

/* Leaves the route empty where the file has no such column. `grid` holds its directions. */
bool route_load(const Config *config, const char *path, const Grid *grid, Route *route, Error *error);
