/* Spherical designs: points whose plain mean integrates all harmonics up to a degree. They are found by
 * solving those equations, with about as many unknowns as equations (Womersley 2018). */
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/least_squares.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/harmonics.h"

enum { MOST_ATTEMPTS = 200, SPARE_POINTS = 2 };
enum { DIGITS = 26 }; /* to which the squares of a solution vanish */

static const char progress_label[] = "Searching for a design";

#define DIFFERENCE_STEP 1e-7

typedef struct {
    int degree;
    bool paired;  /* each point has its opposite, which cancels the odd orders */
    size_t count; /* without the opposites */
} Design;

static size_t equation_count(const Design *design)
{
    const size_t degree = (size_t)design->degree;
    return design->paired ? degree * (degree + 1) / 2 - 1 : harmonic_count(design->degree) - 1;
}

/* Up to degree 7, symmetric solids do with fewer points than the count of equations suggests. */
static Design design_for(int degree)
{
    static const Design solids[] = {{1, false, 2},  {2, false, 4},  {3, false, 6}, {5, false, 12},
                                    {5, false, 12}, {7, false, 24}, {7, false, 24}};
    if ((size_t)degree <= COUNT_OF(solids))
        return solids[degree - 1];
    Design design = {degree, degree % 2};
    design.count = (equation_count(&design) + 4) / 2 + SPARE_POINTS;
    return design;
}

/* What each point adds to each equation. */
static Matrix contributions(const Design *design, const double *coordinates)
{
    SCOPED(grid_free) Grid grid = grid_of_coordinates(coordinates, design->count);
    SCOPED(matrix_free) Matrix basis = harmonics_at(design->degree, grid.directions, grid.count);
    Matrix terms = matrix_new(grid.count, equation_count(design));
    const int step = design->paired ? 2 : 1;
    for (size_t i = 0; i < grid.count; i++) {
        double *term = matrix_row(&terms, i);
        for (int n = step; n <= design->degree; n += step)
            for (size_t j = harmonic_count(n - 1); j < harmonic_count(n); j++)
                *term++ = matrix_row(&basis, i)[j] / (double)grid.count;
    }
    return terms;
}

static void residuals(void *context, const double *x, double *sums)
{
    SCOPED(matrix_free) Matrix terms = contributions(context, x);
    for (size_t j = 0; j < terms.columns; j++) {
        sums[j] = 0;
        for (size_t i = 0; i < terms.rows; i++)
            sums[j] += matrix_row(&terms, i)[j];
    }
    notice_progress(progress_label, (size_t)clamp(-log10(energy(sums, terms.columns)), 1, DIGITS - 1),
                    DIGITS);
}

/* The points add to the equations independently, so all can move along one axis at once. */
static void slopes(void *context, const double *x, Matrix *result)
{
    SCOPED(matrix_free) Matrix here = contributions(context, x);
    for (size_t axis = 0; axis < 3; axis++) {
        OWNED double *moved = memory_copy(x, result->rows, sizeof *x);
        for (size_t i = 0; i < here.rows; i++)
            moved[3 * i + axis] += DIFFERENCE_STEP;
        SCOPED(matrix_free) Matrix there = contributions(context, moved);
        for (size_t i = 0; i < here.rows; i++)
            for (size_t j = 0; j < here.columns; j++)
                matrix_row(result, 3 * i + axis)[j] =
                    (matrix_row(&there, i)[j] - matrix_row(&here, i)[j]) / DIFFERENCE_STEP;
    }
}

static bool make(double degree, Grid *grid, Error *error)
{
    Design design = design_for((int)degree);
    const size_t unknowns = 3 * design.count, total = design.paired ? 2 * design.count : design.count;
    const Equations equations = {equation_count(&design), unknowns, &design, residuals, slopes};
    for (uint64_t attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        OWNED double *coordinates = spiral_coordinates(total, attempt); /* its first half is the upper one */
        const bool solved = equations_solve(&equations, coordinates);
        notice_progress(progress_label, DIGITS, DIGITS);
        if (!solved)
            continue;
        for (size_t i = unknowns; i < 3 * total; i++)
            coordinates[i] = -coordinates[i - unknowns];
        *grid = grid_of_coordinates(coordinates, total);
        grid->weights = NEW(double, total);
        for (size_t i = 0; i < total; i++)
            grid->weights[i] = 1 / (double)total;
        return true;
    }
    return FAIL(error, "no design of degree %g was found; try the next degree", degree);
}

const GridGenerator generator_design = {"design", "DEGREE", 1, 35, true, make};
