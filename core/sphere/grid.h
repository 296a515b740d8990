/* Sets of directions. */
#pragma once

#include "core/sphere/direction.h"

typedef struct {
    size_t count;
    Direction *directions;
    double *weights; /* the grid's own quadrature weights, which sum to 1; NULL where it has none */
} Grid;

Grid grid_from(const Direction *directions, size_t count); /* a copy */
void grid_free(Grid *grid);
