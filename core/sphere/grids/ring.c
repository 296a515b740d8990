/* The horizon. Where the step does not divide 360 degrees, the last gap is the short one. */
#include <math.h>

#include "core/memory.h"
#include "core/sphere/grids/generator.h"

static Grid stepped(size_t count, double step_deg)
{
    Grid grid = {count, NEW(Direction, count)};
    for (size_t i = 0; i < count; i++)
        grid.directions[i].azimuth_deg = step_deg * (double)i;
    return grid;
}

Grid grid_ring(size_t count)
{
    return stepped(count, 360 / (double)count);
}

static bool make(double step_deg, Grid *grid, Error *error __attribute__((unused)))
{
    *grid = stepped((size_t)ceil(360 / step_deg - 0.01), step_deg);
    return true;
}

const GridGenerator generator_ring = {"ring", "STEP", 0.01, 360, false, make};
