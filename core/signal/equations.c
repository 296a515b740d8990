#include "core/signal/equations.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"

enum { MOST_STEPS = 200 };

#define DIFFERENCE_STEP 1e-7
#define SOLVED_SQUARE 1e-28 /* for each residual */

static void find_slopes(const Equations *equations, const double *x, const double *residuals, Matrix *slopes)
{
    if (equations->slopes) {
        equations->slopes(equations->context, x, slopes);
        return;
    }
    OWNED double *moved = memory_copy(x, equations->unknowns, sizeof *x);
    for (size_t i = 0; i < equations->unknowns; i++) {
        double *row = matrix_row(slopes, i);
        moved[i] += DIFFERENCE_STEP;
        equations->residuals(equations->context, moved, row);
        moved[i] = x[i];
        for (size_t j = 0; j < equations->count; j++)
            row[j] = (row[j] - residuals[j]) / DIFFERENCE_STEP;
    }
}

/* The damped step of least length, as a column. */
static Matrix damped_step(const Matrix *slopes, const Matrix *residuals, double damping)
{
    SCOPED(matrix_free) Matrix normal = matrix_product(slopes, TRANSPOSED, slopes, AS_IS);
    SCOPED(matrix_free) Matrix weights = matrix_copy(residuals);
    const double scale = energy(slopes->values, slopes->rows * slopes->columns) / (double)normal.rows;
    for (size_t i = 0; i < normal.rows; i++)
        matrix_row(&normal, i)[i] += damping * scale;
    matrix_solve_positive(&normal, &weights); /* a failure gives a bad step, which is then not taken */
    return matrix_product(slopes, AS_IS, &weights, AS_IS);
}

bool equations_solve(const Equations *equations, double *x)
{
    const size_t count = equations->count;
    SCOPED(matrix_free) Matrix slopes = matrix_new(equations->unknowns, count);
    SCOPED(matrix_free) Matrix residuals = matrix_new(count, 1);
    OWNED double *tried = NEW(double, count);
    equations->residuals(equations->context, x, residuals.values);
    double damping = 0.1;
    for (int step = 0; step < MOST_STEPS && damping < 1e6; step++) {
        const double square = energy(residuals.values, count);
        if (square < SOLVED_SQUARE * (double)count)
            return true;
        find_slopes(equations, x, residuals.values, &slopes);
        SCOPED(matrix_free) Matrix next = damped_step(&slopes, &residuals, damping);
        for (size_t i = 0; i < equations->unknowns; i++)
            next.values[i] = x[i] - next.values[i];
        equations->residuals(equations->context, next.values, tried);
        const bool better = energy(tried, count) < square;
        damping = better ? fmax(damping / 4, 1e-13) : damping * 8;
        if (better) {
            memcpy(x, next.values, equations->unknowns * sizeof *x);
            memcpy(residuals.values, tried, count * sizeof *tried);
        }
    }
    return false;
}
