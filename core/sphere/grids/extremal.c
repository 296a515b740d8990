/* (order + 1)^2 points that maximise the determinant of their matrix of harmonics (Sloan and Womersley 2004).
 * By the addition theorem, that matrix times its transpose holds a sum of Legendre polynomials of the cosine
 * between each two points. The search finds a local maximum, and keeps the best of a few starts. */
#include <stdlib.h>

#include "core/memory.h"
#include "core/minimise.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/harmonics.h"
#include "core/sphere/vector.h"

enum { HIGHEST_ORDER = 35, MOST_STARTS = 6, FEWEST_EVALUATIONS = 50, MOST_EVALUATIONS = 250 };

#define WORK_PER_START 8e9 /* evaluations times the cube of the points: about two seconds */
#define LOADING 1e-9       /* keeps the logarithm finite where a step makes two points meet */

typedef struct {
    int order, evaluations;
    size_t count;
    double *coordinates[MOST_STARTS], costs[MOST_STARTS];
} Search;

static Vector point_at(const double *x, size_t index)
{
    return (Vector){x[3 * index], x[3 * index + 1], x[3 * index + 2]};
}

/* Adds the terms from order 1 on to one row. It runs along the row, where the compiler can use vector
 * instructions. */
static void add_orders(int order, size_t count, const double *restrict cosines, double *restrict sums,
                       double *restrict slopes)
{
    OWNED double *values = NEW(double, count);
    OWNED double *previous = NEW(double, count);
    OWNED double *derivatives = NEW(double, count);
    for (size_t j = 0; j < count; j++)
        sums[j] = values[j] = 1;
    for (int n = 1; n <= order; n++) {
        const double rise = (2.0 * n - 1) / n, fall = (n - 1.0) / n, weight = 2.0 * n + 1;
        for (size_t j = 0; j < count; j++) {
            const double next = rise * cosines[j] * values[j] - fall * previous[j];
            derivatives[j] = n * values[j] + cosines[j] * derivatives[j];
            previous[j] = values[j];
            values[j] = next;
            sums[j] += weight * next;
            slopes[j] += weight * derivatives[j];
        }
    }
}

/* Fills the kernel, the sum of (2n + 1) P_n, and its slope, which comes as zeros. */
static void fill_kernel(int order, const Vector *points, Matrix *kernel, Matrix *slope)
{
    OWNED double *cosines = NEW(double, kernel->rows);
    for (size_t i = 0; i < kernel->rows; i++) {
        for (size_t j = i; j < kernel->rows; j++)
            cosines[j] = vector_dot(points[i], points[j]);
        add_orders(order, kernel->rows - i, cosines + i, matrix_row(kernel, i) + i, matrix_row(slope, i) + i);
    }
    matrix_mirror_upper(kernel);
    matrix_mirror_upper(slope);
}

/* Minus the logarithm of the determinant, for each point. */
static double cost(unsigned unknowns, const double *x, double *gradient, void *context)
{
    const Search *search = context;
    const size_t count = unknowns / 3;
    OWNED Vector *points = NEW(Vector, count);
    for (size_t i = 0; i < count; i++)
        points[i] = vector_unit(point_at(x, i));
    SCOPED(matrix_free) Matrix inverse = matrix_new(count, count);
    SCOPED(matrix_free) Matrix slope = matrix_new(count, count);
    fill_kernel(search->order, points, &inverse, &slope);
    for (size_t i = 0; i < count; i++)
        matrix_row(&inverse, i)[i] += LOADING * (double)count;
    double log_determinant = 0;
    matrix_invert_positive(&inverse, &log_determinant);
    for (size_t i = 0; gradient && i < count; i++) {
        Vector pull = {0};
        for (size_t j = 0; j < count; j++)
            pull = vector_mix(pull, 1, points[j], matrix_row(&inverse, i)[j] * matrix_row(&slope, i)[j]);
        const double scale = -2 / ((double)count * vector_dot(point_at(x, i), points[i]));
        pull = vector_mix(pull, scale, points[i], -scale * vector_dot(pull, points[i]));
        gradient[3 * i] = pull.x;
        gradient[3 * i + 1] = pull.y;
        gradient[3 * i + 2] = pull.z;
    }
    return log((double)count) - log_determinant / (double)count;
}

static void search_from(void *context, size_t start)
{
    Search *search = context;
    double *x = search->coordinates[start] = spiral_coordinates(search->count, start);
    minimise_by_gradient(cost, search, x, 3 * search->count, search->evaluations);
    search->costs[start] = cost(3 * (unsigned)search->count, x, NULL, search);
}

/* The weights that integrate the interpolating harmonics: the kernel's inverse times ones. */
static double *interpolation_weights(int order, const Grid *grid)
{
    SCOPED(matrix_free) Matrix basis = harmonics_at(order, grid->directions, grid->count);
    SCOPED(matrix_free) Matrix kernel = matrix_product(&basis, AS_IS, &basis, TRANSPOSED);
    Matrix weights = matrix_new(grid->count, 1);
    for (size_t i = 0; i < grid->count; i++)
        weights.values[i] = 1;
    matrix_solve_positive(&kernel, &weights);
    return weights.values;
}

static bool make(double order, Grid *grid, Error *error __attribute__((unused)))
{
    const size_t count = harmonic_count((int)order), starts = order <= 10 ? MOST_STARTS : 2;
    const double evaluations =
        clamp(WORK_PER_START / pow((double)count, 3), FEWEST_EVALUATIONS, MOST_EVALUATIONS);
    Search search = {(int)order, (int)evaluations, count};
    parallel_for("Searching for an extremal grid", starts, search_from, &search);
    size_t best = 0;
    for (size_t i = 1; i < starts; i++)
        if (search.costs[i] < search.costs[best] - 1e-7) /* rounding must not choose among equals */
            best = i;
    *grid = grid_of_coordinates(search.coordinates[best], count);
    grid->weights = interpolation_weights(search.order, grid);
    for (size_t i = 0; i < starts; i++)
        free(search.coordinates[i]);
    return true;
}

const GridGenerator generator_extremal = {"extremal", "ORDER", 0, HIGHEST_ORDER, true, make};
