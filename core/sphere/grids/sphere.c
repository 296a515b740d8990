/* Rings a step apart, one of them the horizon, with about that step along each. */
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"

static bool make(double step_deg, Grid *grid, Error *error __attribute__((unused)))
{
    const long top = lround(90 / step_deg); /* this ring, the nearest to the pole, becomes the pole */
    *grid = (Grid){0};
    for (long ring = -top; ring <= top; ring++) {
        const double elevation_deg = ring == top ? 90 : ring == -top ? -90 : step_deg * (double)ring;
        const size_t around = max_size((size_t)lround(360 * cos(radians(elevation_deg)) / step_deg), 1);
        grid->directions = memory_resize(grid->directions, grid->count + around, sizeof(Direction));
        for (size_t i = 0; i < around; i++)
            grid->directions[grid->count++] = (Direction){360 * (double)i / (double)around, elevation_deg};
    }
    return true;
}

const GridGenerator generator_sphere = {"sphere", "STEP", 0.5, 90, false, make};
