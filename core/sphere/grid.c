#include "core/sphere/grid.h"

#include <stdlib.h>

#include "core/memory.h"

Grid grid_from(const Direction *directions, size_t count)
{
    return (Grid){count, memory_copy(directions, count, sizeof *directions)};
}

void grid_free(Grid *grid)
{
    free(grid->directions);
    free(grid->weights);
    *grid = (Grid){0};
}
