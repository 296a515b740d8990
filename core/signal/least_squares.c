#include "core/signal/least_squares.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"

enum { MOST_STEPS_TO_FIT = 60, MOST_STEPS_TO_ROOT = 200 };

#define FIT_DIFFERENCE 1e-6
#define ROOT_DIFFERENCE 1e-7
#define SOLVED_SQUARE 1e-28 /* for each residual */

static Matrix slopes_at(const Equations *equations, double *x, const double *residuals, double difference)
{
    Matrix slopes = matrix_new(equations->unknowns, equations->count);
    if (equations->slopes)
        equations->slopes(equations->context, x, &slopes);
    for (size_t k = 0; !equations->slopes && k < slopes.rows; k++) {
        double *row = matrix_row(&slopes, k);
        const double kept = x[k];
        x[k] += difference;
        equations->residuals(equations->context, x, row);
        x[k] = kept;
        for (size_t i = 0; i < slopes.columns; i++)
            row[i] = (row[i] - residuals[i]) / difference;
    }
    return slopes;
}

/* Since (S S' + d)^-1 S = S (S' S + d)^-1, the smaller of the two systems will do. Empty where it is
 * singular. */
static Matrix damped_step(const Matrix *slopes, const Matrix *residuals, double damping)
{
    const bool few_unknowns = slopes->rows < slopes->columns;
    SCOPED(matrix_free)
    Matrix normal = few_unknowns ? matrix_product(slopes, AS_IS, slopes, TRANSPOSED)
                                 : matrix_product(slopes, TRANSPOSED, slopes, AS_IS);
    SCOPED(matrix_free)
    Matrix solved = few_unknowns ? matrix_product(slopes, AS_IS, residuals, AS_IS) : matrix_copy(residuals);
    for (size_t k = 0; k < normal.rows; k++)
        matrix_row(&normal, k)[k] += damping;
    if (!matrix_solve_positive(&normal, &solved))
        return (Matrix){0};
    return few_unknowns ? matrix_copy(&solved) : matrix_product(slopes, AS_IS, &solved, AS_IS);
}

/* Moves `x` and its residuals, if that lowers their squares. */
static bool try_step(const Equations *equations, const Matrix *slopes, double damping, double *x,
                     Matrix *residuals)
{
    SCOPED(matrix_free) Matrix step = damped_step(slopes, residuals, damping);
    OWNED double *after = NEW(double, equations->count);
    if (!step.rows)
        return false;
    for (size_t k = 0; k < step.rows; k++)
        step.values[k] = x[k] - step.values[k];
    equations->residuals(equations->context, step.values, after);
    if (!(energy(after, equations->count) < energy(residuals->values, equations->count)))
        return false;
    memcpy(x, step.values, step.rows * sizeof *x);
    memcpy(residuals->values, after, equations->count * sizeof *after);
    return true;
}

Matrix least_squares_fit(const Equations *equations, double *x)
{
    SCOPED(matrix_free) Matrix residuals = matrix_new(equations->count, 1);
    equations->residuals(equations->context, x, residuals.values);
    double damping = 1, gained = INFINITY;
    for (size_t step = 0; step < MOST_STEPS_TO_FIT && gained > 1e-4; step++) {
        SCOPED(matrix_free) Matrix slopes = slopes_at(equations, x, residuals.values, FIT_DIFFERENCE);
        const double before = energy(residuals.values, equations->count);
        while (damping < 1e9 && !try_step(equations, &slopes, damping, x, &residuals))
            damping *= 10;
        damping /= 5;
        gained = before - energy(residuals.values, equations->count);
    }
    SCOPED(matrix_free) Matrix slopes = slopes_at(equations, x, residuals.values, FIT_DIFFERENCE);
    Matrix covariance = matrix_product(&slopes, AS_IS, &slopes, TRANSPOSED);
    matrix_invert_positive(&covariance, NULL);
    return covariance;
}

/* The residuals have no unit here, so the damping goes by the slopes. Its course picks one of many roots, and
 * so fixes the points of each design grid. */
bool equations_solve(const Equations *equations, double *x)
{
    const size_t count = equations->count;
    SCOPED(matrix_free) Matrix residuals = matrix_new(count, 1);
    equations->residuals(equations->context, x, residuals.values);
    double damping = 0.1;
    for (size_t step = 0; step < MOST_STEPS_TO_ROOT && damping < 1e6; step++) {
        if (energy(residuals.values, count) < SOLVED_SQUARE * (double)count)
            return true;
        SCOPED(matrix_free) Matrix slopes = slopes_at(equations, x, residuals.values, ROOT_DIFFERENCE);
        const double scale = energy(slopes.values, slopes.rows * count) / (double)count;
        const bool better = try_step(equations, &slopes, damping * scale, x, &residuals);
        damping = better ? fmax(damping / 4, 1e-13) : damping * 8;
    }
    return false;
}
