#include "core/head/neighbourhood.h"

#include "core/hrir_set.h"
#include "core/number.h"

/* The differences are alike over about this chord, but for this share. */
#define ALIKE_CHORD 0.6
#define UNSHARED 0.1

static double alikeness(Vector a, Vector b)
{
    return exp(-sqrt(fmax(2 - 2 * vector_dot(a, b), 0)) / ALIKE_CHORD);
}

Neighbourhood neighbourhood_of(const Finder *takes, Vector direction, size_t except)
{
    Neighbourhood near = {.unknown = 1 + UNSHARED};
    Neighbour found[NEIGHBOURS_USED + 1];
    const size_t found_count = min_size(NEIGHBOURS_USED + 1, takes->distinct);
    finder_neighbours(takes, direction, found_count, found);
    for (size_t i = 0; i < found_count && near.count < NEIGHBOURS_USED; i++)
        if (found[i].index != except)
            near.takes[near.count++] = found[i].index;

    const size_t count = near.count;
    double among[NEIGHBOURS_USED * NEIGHBOURS_USED], with[NEIGHBOURS_USED];
    for (size_t i = 0; i < count; i++) {
        const Vector vector = takes->vectors[near.takes[i]];
        near.weights[i] = with[i] = alikeness(direction, vector);
        among[i * count + i] = 1 + UNSHARED;
        for (size_t k = 0; k < i; k++)
            among[i * count + k] = among[k * count + i] = alikeness(vector, takes->vectors[near.takes[k]]);
    }
    matrix_solve_positive(&(Matrix){count, count, among}, &(Matrix){count, 1, near.weights});
    near.unknown -= dot_product(near.weights, with, count);
    return near;
}

double neighbourhood_weight(const Neighbourhood *near, size_t take)
{
    for (size_t i = 0; i < near->count; i++)
        if (near->takes[i] == take)
            return near->weights[i];
    return 0;
}

void neighbourhood_add(const Neighbourhood *near, const Matrix *values, double factor, double *sum)
{
    for (size_t i = 0; i < near->count; i++) {
        const double *rows = matrix_row(values, EARS * near->takes[i]);
        for (size_t k = 0; k < EARS * values->columns; k++)
            sum[k] += factor * near->weights[i] * rows[k];
    }
}
