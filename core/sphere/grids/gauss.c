/* Rings at the zeros of a Legendre polynomial, each with the same azimuths (Rafaely 2015, section 3.3). */
#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"

/* Newton's method for one node of the Gauss-Legendre rule, counted from the lowest. */
static double legendre_node(size_t nodes, size_t index, double *weight)
{
    const double degree = (double)nodes;
    double z = -cos(M_PI * ((double)index + 0.75) / (degree + 0.5)), slope = 1;
    for (int step = 0; step < 8; step++) {
        double previous = 1, value = z;
        for (size_t n = 1; n < nodes; n++) {
            const double next = ((double)(2 * n + 1) * z * value - (double)n * previous) / (double)(n + 1);
            previous = value;
            value = next;
        }
        slope = degree * (z * value - previous) / (z * z - 1);
        z -= value / slope;
    }
    *weight = 1 / ((1 - z * z) * slope * slope);
    return 2 * index + 1 == nodes ? 0 : z;
}

Grid grid_gauss(int order)
{
    const size_t rings = (size_t)order + 1, around = 2 * rings, count = rings * around;
    Grid grid = {count, NEW(Direction, count), NEW(double, count)};
    for (size_t ring = 0; ring < rings; ring++) {
        double weight;
        const double elevation_deg = degrees(asin(legendre_node(rings, ring, &weight)));
        for (size_t i = 0; i < around; i++) {
            grid.directions[ring * around + i] = (Direction){360 * (double)i / (double)around, elevation_deg};
            grid.weights[ring * around + i] = weight / (double)around;
        }
    }
    return grid;
}

static bool make(double order, Grid *grid, Error *error __attribute__((unused)))
{
    *grid = grid_gauss((int)order);
    return true;
}

const GridGenerator generator_gauss = {"gauss", "ORDER", 0, 315, true, make};
