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

enum { HIGHEST_ORDER = 40, MOST_STARTS = 8, FEWEST_EVALUATIONS = 60, MOST_EVALUATIONS = 400 };

#define WORK_PER_START 3e10 /* evaluations times the cube of the points: about two seconds */
#define LOADING 1e-9        /* keeps the logarithm finite where a step makes two points meet */

typedef struct {
    int order, evaluations;
    size_t count;
    double *coordinates[MOST_STARTS], costs[MOST_STARTS];
} Search;

static Vector point_at(const double *x, size_t index)
{
    return (Vector){x[3 * index], x[3 * index + 1], x[3 * index + 2]};
}

/* Fills the kernel, the sum of (2n + 1) P_n, and its slope; both are 0 at first. The recurrences run along
 * each row, where the compiler can use vector instructions. */
static void fill_kernel(int order, const Vector *points, Matrix *kernel, Matrix *slope)
{
    const size_t count = kernel->rows;
    for (size_t i = 0; i < count; i++) {
        OWNED double *work = NEW(double, 4 * count);
        double *cosine = work, *value = work + count, *previous = value + count, *derivative = previous + count;
        double *sums = matrix_row(kernel, i), *slopes = matrix_row(slope, i);
        for (size_t j = 0; j <= i; j++) {
            cosine[j] = vector_dot(points[i], points[j]);
            sums[j] = value[j] = 1;
        }
        for (int n = 1; n <= order; n++) {
            const double rise = (2.0 * n - 1) / n, fall = (n - 1.0) / n, weight = 2.0 * n + 1;
            for (size_t j = 0; j <= i; j++) {
                const double next = rise * cosine[j] * value[j] - fall * previous[j];
                derivative[j] = n * value[j] + cosine[j] * derivative[j];
                previous[j] = value[j];
                value[j] = next;
                sums[j] += weight * next;
                slopes[j] += weight * derivative[j];
            }
        }
        for (size_t j = 0; j < i; j++) {
            matrix_row(kernel, j)[i] = sums[j];
            matrix_row(slope, j)[i] = slopes[j];
        }
    }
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
    const double evaluations = clamp(WORK_PER_START / pow((double)count, 3), FEWEST_EVALUATIONS, MOST_EVALUATIONS);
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
