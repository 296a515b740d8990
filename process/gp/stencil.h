/* Interpolation between the directions of a dense grid. */
#pragma once

#include <stdint.h>

#include "process/gp/sites.h"

enum { STENCIL_POINTS = 6 };

typedef struct {
    uint32_t count, points[STENCIL_POINTS]; /* one point, where the direction is on the grid */
    float weights[STENCIL_POINTS];
    float coverage; /* 1 within the grid, falling to 0 beyond its edge */
} Stencil;

/* How far from its points a grid still counts as covered, as a chord. */
double stencil_reach(const Vector *grid, size_t count);

Stencil stencil_at(const Vector *grid, size_t count, double reach, Vector wanted);
