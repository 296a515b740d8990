/* The least sum of squares of smooth residuals (Levenberg-Marquardt). */
#pragma once

#include "core/signal/matrix.h"

typedef struct {
    size_t count, unknowns;
    void *context;
    void (*residuals)(void *context, const double *x, double *residuals);

    /* Fills a row for each unknown with the residuals' derivatives. NULL takes them from differences. */
    void (*slopes)(void *context, const double *x, Matrix *slopes);
} Equations;

/* Moves `x`, whose unknowns should be of the order of 1, to a minimum nearby. Returns their covariance for
 * residuals of unit variance, which must settle them all. */
Matrix least_squares_fit(const Equations *equations, double *x);

/* Moves `x` to a root nearby, with more or fewer unknowns than equations. False where the residuals do not
 * fall to the size of rounding errors. */
bool equations_solve(const Equations *equations, double *x);
