#include "process/gp/stencil.h"

#include "core/memory.h"
#include "core/signal/matrix.h"

#define ON_GRID 1e-3 /* a chord */
#define LEAST_REACH_DEG 9.0

double stencil_reach(const Vector *grid, size_t count)
{
    enum { SAMPLED = 64 };
    double spacings[SAMPLED];
    for (size_t s = 0; s < SAMPLED; s++) {
        const size_t i = s * count / SAMPLED;
        double cosine = -1;
        for (size_t j = 0; j < count; j++)
            if (j != i && vector_dot(grid[i], grid[j]) > cosine)
                cosine = vector_dot(grid[i], grid[j]);
        spacings[s] = sqrt(fmax(2 - 2 * cosine, 0));
    }
    return fmax(radians(LEAST_REACH_DEG), 0.8 * median(spacings, SAMPLED));
}

/* Ordinary kriging with a linear variogram, which has no length to choose. */
static void weigh(const Vector *grid, Vector wanted, Stencil *stencil)
{
    const size_t count = stencil->count;
    double covariances[STENCIL_POINTS * STENCIL_POINTS], weights[STENCIL_POINTS], total = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++)
            covariances[i * count + j] = 100 - chord(grid[stencil->points[i]], grid[stencil->points[j]]);
        covariances[i * count + i] += 1e-6;
        weights[i] = 100 - chord(grid[stencil->points[i]], wanted);
    }
    matrix_solve_positive(&(Matrix){count, count, covariances}, &(Matrix){count, 1, weights});
    for (size_t i = 0; i < count; i++)
        total += weights[i];
    for (size_t i = 0; i < count; i++)
        stencil->weights[i] = (float)(weights[i] / total);
}

Stencil stencil_at(const Vector *grid, size_t count, double reach, Vector wanted)
{
    OWNED double *remoteness = memory_resize(NULL, count, sizeof(double));
    for (size_t i = 0; i < count; i++)
        remoteness[i] = -vector_dot(grid[i], wanted);
    size_t nearest[STENCIL_POINTS] = {0};
    smallest(remoteness, count, min_size(count, STENCIL_POINTS), nearest);
    const double distance = chord(grid[nearest[0]], wanted);
    Stencil stencil = {.count = distance < ON_GRID ? 1 : (uint32_t)min_size(count, STENCIL_POINTS),
                       .weights = {1},
                       .coverage = (float)smooth_step(2 - distance / reach)};
    for (size_t i = 0; i < stencil.count; i++)
        stencil.points[i] = (uint32_t)nearest[i];
    if (stencil.count > 1)
        weigh(grid, wanted, &stencil);
    return stencil;
}
