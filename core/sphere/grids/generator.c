#include "core/sphere/grids/generator.h"

#include <math.h>

#include "core/memory.h"

const GridGenerator *const grid_generators[] = {
    &generator_gauss,  &generator_extremal, &generator_lebedev, &generator_design,
    &generator_spiral, &generator_ring,     &generator_sphere,
};

const size_t grid_generator_count = COUNT_OF(grid_generators);

Grid grid_of_coordinates(const double *coordinates, size_t count)
{
    Grid grid = {count, NEW(Direction, count)};
    for (size_t i = 0; i < count; i++, coordinates += 3)
        grid.directions[i] = vector_direction((Vector){coordinates[0], coordinates[1], coordinates[2]});
    return grid;
}

bool grid_generate(const GridGenerator *generator, double value, Grid *grid, Error *error)
{
    if (!(value >= generator->low && value <= generator->high) || (generator->whole && value != round(value)))
        return REFUSE(error, "in %s:%s, %s must be a %snumber from %g to %g, not %g", generator->name,
                      generator->parameter, generator->parameter, generator->whole ? "whole " : "",
                      generator->low, generator->high, value);
    return generator->make(value, grid, error);
}
