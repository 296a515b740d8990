/* Roots of systems of smooth equations, with more or fewer unknowns than equations (Levenberg-Marquardt). */
#pragma once

#include "core/signal/matrix.h"

typedef struct {
    size_t count, unknowns;
    void *context;
    void (*residuals)(void *context, const double *x, double *residuals);

    /* Fills a row for each unknown with the residuals' derivatives. NULL takes them from differences. */
    void (*slopes)(void *context, const double *x, Matrix *slopes);
} Equations;

/* Moves `x` to a root nearby. False where the residuals do not fall to the size of rounding errors. */
bool equations_solve(const Equations *equations, double *x);
