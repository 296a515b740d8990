/* Real spherical harmonics. Order n and degree m have the index n^2 + n + m, and each harmonic has a mean
 * square of 1 over the sphere. Coefficients are matrices with a row for each harmonic. */
#pragma once

#include "core/signal/matrix.h"
#include "core/sphere/direction.h"

static inline size_t harmonic_count(int order)
{
    return (size_t)(order + 1) * (size_t)(order + 1);
}

/* The highest order that has at most `count` harmonics. */
int harmonic_order(size_t count);

/* A row for each direction, and a column for each harmonic. */
Matrix harmonics_at(int order, const Direction *directions, size_t count);

/* The fields that the coefficients describe, with a row for each direction. */
Matrix harmonics_evaluate(const Matrix *coefficients, const Direction *directions, size_t count);

/* Weighted sums over the directions: of each harmonic times each column of `values`, and of each harmonic
 * times each other. NULL weights are all 1. */
Matrix harmonics_project(int order, const Direction *directions, const double *weights, const Matrix *values);
Matrix harmonics_gram(int order, const Direction *directions, const double *weights, size_t count);

/* Turns the fields: what they held at a direction, they then hold at rotation_apply() of it. */
void harmonics_rotate(Matrix *coefficients, Rotation rotation);
