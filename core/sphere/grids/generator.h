/* Grids that a name and one number describe. Each is one row of the table in generator.c. */
#pragma once

#include <stdint.h>

#include "core/error.h"
#include "core/sphere/grid.h"

typedef struct {
    const char *name;      /* such as "gauss" */
    const char *parameter; /* such as "ORDER" */
    double low, high;
    bool whole;
    bool (*make)(double value, Grid *grid, Error *error); /* given a value within those limits */
} GridGenerator;

extern const GridGenerator generator_gauss, generator_extremal, generator_lebedev, generator_design,
    generator_sphere, generator_ring, generator_spiral;

extern const GridGenerator *const grid_generators[];
extern const size_t grid_generator_count;

/* Refuses a value outside the generator's limits. */
bool grid_generate(const GridGenerator *generator, double value, Grid *grid, Error *error);

/* 2 (order + 1)^2 points, whose weights integrate harmonics up to degree 2 order + 1. */
Grid grid_gauss(int order);

/* The Fibonacci spiral: any number of points, nearly evenly spread. */
Grid grid_spiral(size_t count);

/* One point of such a spiral that runs upwards, for sampling the whole sphere. */
Direction spiral_probe(size_t index, size_t count);

/* The spiral as x, y and z of each point, shaken by the seed unless that is 0: where a search starts.
 * For the caller to free. */
double *spiral_coordinates(size_t count, uint64_t seed);

/* The directions of points given as x, y and z, of any length. */
Grid grid_of_coordinates(const double *coordinates, size_t count);

/* `count` points evenly around the horizon, from the front. */
Grid grid_ring(size_t count);
