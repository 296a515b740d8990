/* Least-squares fits of spherical harmonics, and what order a grid can carry. */
#pragma once

#include "core/sphere/harmonics.h"

/* No order above this is chosen unasked. A head needs about 32 at 20 kHz. */
enum { CHOSEN_ORDER_MAX = 35 };

/* The highest order, up to `limit`, that the directions fix without regularisation. */
int supported_order(const Direction *directions, size_t count, int limit);

/* The largest over the smallest singular value of the matrix of harmonics; infinite where it is singular. */
double condition_number(const Direction *directions, size_t count, int order);

typedef struct {
    int order;
    bool regularised; /* the directions do not support the order, so roughness is penalised */
    size_t count;
    const Direction *directions;
    double *weights;
    Matrix gram, inverse; /* the inverse is that of the normal equations, with any penalty */
} HarmonicFitter;

/* Keeps a pointer to `directions`. A negative order is chosen from them. */
HarmonicFitter harmonic_fitter_new(const Direction *directions, size_t count, int order);

/* Coefficients for each column of `values`, which has a row for each direction. */
Matrix harmonic_fit(const HarmonicFitter *fitter, const Matrix *values);

/* The same for measured fields of `width` columns each (2 for complex values). What a fit leaves over shows
 * that higher orders have aliased into it, so a field gets the penalty as far as it leaves something over.
 * A field of the fit's order comes back exactly. */
Matrix harmonic_fit_damped(const HarmonicFitter *fitter, const Matrix *values, size_t width);

/* The plain fit, evaluated at other directions. */
Matrix harmonic_interpolate(const HarmonicFitter *fitter, const Matrix *values, const Direction *directions,
                            size_t count);

void harmonic_fitter_free(HarmonicFitter *fitter);
