/* What users write where a command asks for a GRID. */
#pragma once

#include "core/error.h"
#include "core/sphere/grid.h"

/* True for a generator such as "gauss:4", false for what must be a file. */
bool grid_is_generated(const char *name);
bool grid_is_sofa(const char *path);

/* `name` is a generator, a SOFA file or a CSV file. A relative path starts from `folder`, which may be NULL.
 */
bool grid_load(const char *name, const char *folder, Grid *grid, Error *error);

/* A file with the columns azimuth and elevation, or azimuth and colatitude. */
bool grid_read_csv(const char *path, Grid *grid, Error *error);

bool grid_save(const char *path, const Grid *grid, Error *error); /* as CSV */

/* Like grid_load, for a SOFA file that may hold several distances: see sofa_read. */
bool grid_load_at(const char *name, const char *folder, double distance_m, Grid *grid, Error *error);

char *grid_csv(const Grid *grid); /* what grid_save writes, for the caller to free */
