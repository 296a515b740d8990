/* Equal steps in height, and the golden angle from each point to the next. */
#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/random.h"
#include "core/sphere/grids/generator.h"

Grid grid_spiral(size_t count)
{
    const double golden_deg = 180 * (3 - sqrt(5));
    Grid grid = {count, NEW(Direction, count)};
    for (size_t i = 0; i < count; i++) {
        const double height = 1 - (double)(2 * i + 1) / (double)count;
        grid.directions[i] = direction_tidy((Direction){golden_deg * (double)i, degrees(asin(height))});
    }
    return grid;
}

Direction spiral_probe(size_t index, size_t count)
{
    return (Direction){fmod(137.50776 * (double)index, 360),
                       degrees(asin((2 * (double)index + 1) / (double)count - 1))};
}

double *spiral_coordinates(size_t count, uint64_t seed)
{
    SCOPED(grid_free) Grid spiral = grid_spiral(count);
    Random random = {seed};
    const double shake = seed ? 0.8 / sqrt((double)count) : 0; /* about a quarter of the spacing */
    double *coordinates = NEW(double, 3 * count);
    for (size_t i = 0; i < count; i++) {
        const Vector v = direction_vector(spiral.directions[i]);
        const double parts[3] = {v.x, v.y, v.z};
        for (size_t axis = 0; axis < 3; axis++)
            coordinates[3 * i + axis] = parts[axis] + shake * random_normal(&random);
    }
    return coordinates;
}

static bool make(double count, Grid *grid, Error *error __attribute__((unused)))
{
    *grid = grid_spiral((size_t)count);
    return true;
}

const GridGenerator generator_spiral = {"spiral", "POINTS", 1, LIMIT_DIRECTIONS, true, make};
