/* (order + 1)^2 points that maximise the determinant of their matrix of harmonics (Sloan and Womersley 2004).
 * By the addition theorem, that matrix times its transpose holds a sum of Legendre polynomials of the cosine
 * between each two points. The search finds a local maximum, and keeps the best of a few starts. */
#include <stdlib.h>

#include "core/memory.h"
#include "core/minimise.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/harmonics.h"
#include "core/sphere/vector.h"

enum { HIGHEST_ORDER = 35, MOST_STARTS = 6, FEWEST_EVALUATIONS = 66, MOST_EVALUATIONS = 250 };
/* With more points, all starts end about equally well, and single precision has more digits than the search
 * reaches. */
enum { HIGHEST_SMALL_ORDER = 22 };
enum { PIECES = 4096 }; /* cubics, which follow the kernel of the highest order to seven digits */

#define PROGRESS_LABEL "Searching for an extremal grid"
#define WORK_PER_START 8e9 /* evaluations times the cube of the points */
#define LOADING 1e-9       /* keeps the logarithm finite where a step makes two points meet */

/* The kernel, which is the sum of (2n + 1) P_n, and its slope against the cosine. */
typedef struct {
    double value, slope;
} Knot;

typedef struct {
    const Knot *knots; /* at even steps of the cosine, from -1 to a step past 1 */
    bool large;
    int evaluations;
    size_t count, evaluated; /* the latter only counts where there is one start */
    double *coordinates[MOST_STARTS], costs[MOST_STARTS];
} Search;

static Vector point_at(const double *x, size_t index)
{
    return (Vector){x[3 * index], x[3 * index + 1], x[3 * index + 2]};
}

static Knot exact_kernel(int order, double cosine)
{
    Knot sum = {1, 0};
    double value = 1, previous = 0, slope = 0;
    for (int n = 1; n <= order; n++) {
        const double next = ((2 * n - 1) * cosine * value - (n - 1) * previous) / n;
        slope = n * value + cosine * slope;
        previous = value;
        value = next;
        sum.value += (2 * n + 1) * value;
        sum.slope += (2 * n + 1) * slope;
    }
    return sum;
}

/* Hermite's cubic between two knots costs the same at any order. */
static inline Knot kernel_at(const Knot *knots, double cosine)
{
    const double step = 2.0 / PIECES, place = (cosine + 1) / step;
    const int piece = (int)place;
    const Knot from = knots[piece], to = knots[piece + 1];
    const double t = place - piece, secant = (to.value - from.value) / step;
    const double square = 3 * secant - 2 * from.slope - to.slope, cube = from.slope + to.slope - 2 * secant;
    return (Knot){from.value + step * t * (from.slope + t * (square + t * cube)),
                  from.slope + t * (2 * square + 3 * t * cube)};
}

/* For each point, the sum of the others, weighted by the inverse times the kernel's slope. */
static Vector *pulls_on(const Knot *knots, const Vector *points, const Matrix *inverse)
{
    Vector *pulls = NEW(Vector, inverse->rows);
    for (size_t i = 0; i < inverse->rows; i++) {
        const Vector point = points[i];
        Vector pull = pulls[i];
        for (size_t j = i + 1; j < inverse->rows; j++) {
            const double weight =
                matrix_row(inverse, i)[j] * kernel_at(knots, vector_dot(point, points[j])).slope;
            pull = vector_mix(pull, 1, points[j], weight);
            pulls[j] = vector_mix(pulls[j], 1, point, weight);
        }
        pulls[i] = pull;
    }
    return pulls;
}

/* Minus the logarithm of the determinant, for each point. */
static double cost(unsigned unknowns, const double *x, double *gradient, void *context)
{
    Search *search = context;
    const size_t count = unknowns / 3;
    if (search->large && search->evaluated < (size_t)search->evaluations)
        notice_progress(PROGRESS_LABEL, search->evaluated++, (size_t)search->evaluations);
    OWNED Vector *points = NEW(Vector, count);
    for (size_t i = 0; i < count; i++)
        points[i] = vector_unit(point_at(x, i));
    SCOPED(matrix_free) Matrix inverse = matrix_new(count, count);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i; j < count; j++)
            matrix_row(&inverse, i)[j] = kernel_at(search->knots, vector_dot(points[i], points[j])).value;
        matrix_row(&inverse, i)[i] += LOADING * (double)count;
    }
    double log_determinant = 0;
    if (search->large)
        matrix_invert_upper_roughly(&inverse, &log_determinant);
    else
        matrix_invert_upper(&inverse, &log_determinant);
    OWNED Vector *pulls = pulls_on(search->knots, points, &inverse);
    for (size_t i = 0; gradient && i < count; i++) {
        const double scale = -2 / ((double)count * vector_dot(point_at(x, i), points[i]));
        const Vector pull = vector_mix(pulls[i], scale, points[i], -scale * vector_dot(pulls[i], points[i]));
        gradient[3 * i] = pull.x;
        gradient[3 * i + 1] = pull.y;
        gradient[3 * i + 2] = pull.z;
    }
    return log((double)count) - log_determinant / (double)count;
}

static void search_from(void *context, size_t start)
{
    Search *search = context;
    double *x = search->coordinates[start] = spiral_coordinates(search->count, search->large ? 1 : start);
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
    const bool large = order > HIGHEST_SMALL_ORDER;
    const size_t count = harmonic_count((int)order), starts = large ? 1 : order <= 10 ? MOST_STARTS : 2;
    const double evaluations =
        clamp(WORK_PER_START / pow((double)count, 3), FEWEST_EVALUATIONS, MOST_EVALUATIONS);
    OWNED Knot *knots = NEW(Knot, PIECES + 2);
    for (size_t i = 0; i < PIECES + 2; i++)
        knots[i] = exact_kernel((int)order, 2 * (double)i / PIECES - 1);
    Search search = {knots, large, (int)evaluations, count};
    parallel_for(PROGRESS_LABEL, starts, search_from, &search);
    size_t best = 0;
    for (size_t i = 1; i < starts; i++)
        if (search.costs[i] < search.costs[best] - 1e-7) /* rounding must not choose among equals */
            best = i;
    *grid = grid_of_coordinates(search.coordinates[best], count);
    grid->weights = interpolation_weights((int)order, grid);
    for (size_t i = 0; i < starts; i++)
        free(search.coordinates[i]);
    return true;
}

const GridGenerator generator_extremal = {"extremal", "ORDER", 0, HIGHEST_ORDER, true, make};
