#include "process/methods/circle/ring.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

#define WIDEST_GAP_DEG 120.5  /* three directions, evenly spread */
#define SUITED_GAP_DEG 30.5   /* past this, neighbours are too unlike to be aligned with each other */
#define CROSSOVER_SHARE 0.7   /* the angular spectrum reaches past the edge that eq. 34 gives it */
#define ROUGHNESS_PENALTY 0.1 /* at the highest harmonic, for an uneven ring */
#define OTHER_METHODS "use {{option method}} gp, ear, time, magnitude, sh or nearest"

enum { HIGHEST_HARMONIC = 180, BLOCK_ROWS = 512 };

bool ring_suits(const HrirSet *sparse, const Direction *wanted, size_t count)
{
    Circle circle;
    return circle_through(sparse->directions, sparse->count, &circle) &&
           circle_holds(&circle, wanted, count) &&
           circle_widest_gap_deg(&circle, sparse->directions, sparse->count) <= SUITED_GAP_DEG;
}

bool ring_new(const HrirSet *sparse, const HrirSet *dense, Ring *ring, Error *error)
{
    if (!circle_through(sparse->directions, sparse->count, &ring->circle))
        return REFUSE(error,
                      "the measured directions are no ring (three or more on one circle); " OTHER_METHODS);
    ring->widest_gap_deg = circle_widest_gap_deg(&ring->circle, sparse->directions, sparse->count);
    if (ring->widest_gap_deg > WIDEST_GAP_DEG)
        return REFUSE(
            error,
            "the measured directions are no ring, but an arc with a gap of %.0f degrees; " OTHER_METHODS,
            ring->widest_gap_deg);
    if (!circle_holds(&ring->circle, dense->directions, dense->count))
        return REFUSE(
            error,
            "the grid has directions off the measured ring; give a grid on that ring, or " OTHER_METHODS);
    OWNED size_t *order = circle_order(&ring->circle, sparse->directions, sparse->count);
    ring->set = hrir_set_subset(sparse, order, sparse->count);
    ring->angles_deg = NEW(double, sparse->count);
    for (size_t i = 0; i < sparse->count; i++)
        ring->angles_deg[i] = circle_angle_deg(&ring->circle, ring->set.directions[i]);
    return true;
}

void ring_free(Ring *ring)
{
    hrir_set_free(&ring->set);
    free(ring->angles_deg);
    *ring = (Ring){0};
}

double ring_crossover_hz(const Ring *ring)
{
    return CROSSOVER_SHARE * circle_limit_hz(&ring->circle, ring->widest_gap_deg);
}

/* The columns are 1, then the cosine and the sine of each multiple of the angle. */
static Matrix fourier_basis(const Circle *circle, size_t highest, const Direction *directions, size_t count)
{
    Matrix basis = matrix_new(count, 2 * highest + 1);
    for (size_t i = 0; i < count; i++) {
        const Complex step = cexp(I * radians(circle_angle_deg(circle, directions[i])));
        double *row = matrix_row(&basis, i);
        Complex wave = M_SQRT2;
        row[0] = 1;
        for (size_t m = 1; m <= highest; m++) {
            wave *= step;
            row[2 * m - 1] = creal(wave);
            row[2 * m] = cimag(wave);
        }
    }
    return basis;
}

/* On an even ring, least squares give the periodic sinc, and a trace of the penalty only settles the highest
 * harmonic, of which an even number of samples shows one phase. */
Matrix ring_series(const Ring *ring, const Matrix *values)
{
    const HrirSet *set = &ring->set;
    const size_t highest = min_size(set->count / 2, HIGHEST_HARMONIC);
    SCOPED(matrix_free) Matrix basis = fourier_basis(&ring->circle, highest, set->directions, set->count);
    SCOPED(matrix_free) Matrix normal = matrix_product(&basis, TRANSPOSED, &basis, AS_IS);
    Matrix series = matrix_product(&basis, TRANSPOSED, values, AS_IS);
    const double unevenness = clamp(ring->widest_gap_deg * (double)highest / 180 - 1, 1e-7, 1);
    for (size_t m = 1; m <= highest; m++)
        for (size_t i = 2 * m - 1; i <= 2 * m; i++)
            matrix_row(&normal, i)[i] +=
                ROUGHNESS_PENALTY * unevenness * (double)set->count * pow((double)m / (double)highest, 4);
    matrix_solve_positive(&normal, &series); /* which the penalty ensures */
    return series;
}

void ring_sinc(const Ring *ring, HrirSet *dense)
{
    const Matrix samples = {ring->set.count, EARS * ring->set.taps, ring->set.samples};
    SCOPED(matrix_free) Matrix series = ring_series(ring, &samples);
    const Matrix result = {dense->count, EARS * dense->taps, dense->samples};
    for (size_t first = 0; first < dense->count; first += BLOCK_ROWS) {
        Matrix block = matrix_rows(&result, first, min_size(BLOCK_ROWS, dense->count - first));
        SCOPED(matrix_free)
        Matrix wanted = fourier_basis(&ring->circle, series.rows / 2, dense->directions + first, block.rows);
        matrix_multiply(&wanted, AS_IS, &series, AS_IS, &block);
    }
}
