/* Equal steps in height, and the golden angle from each point to the next. */
#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"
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

static bool make(double count, Grid *grid, Error *error __attribute__((unused)))
{
    *grid = grid_spiral((size_t)count);
    return true;
}

const GridGenerator generator_spiral = {"spiral", "POINTS", 1, LIMIT_DIRECTIONS, true, make};
