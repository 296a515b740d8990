/* Aliasing cancellation (Alon 2018, eq. 11 to 13), formed from covariances between directions so that the
 * prior's grid need not fix the order.
 *
 * At one frequency, let the columns of A be the S reference heads at the measured directions, and K the
 * covariance of white harmonics up to the order. The covariance is A A^H / S + delta K, and by Woodbury's
 * identity the estimate is a mix c of the heads plus a fit of what that mix misses:
 *
 *     c = (A^H K^-1 A + S delta I)^-1 A^H K^-1 h,    estimate = A' c + K' K^-1 (h - A c),
 *
 * where A' and K' are taken at the wanted directions.
 *
 * LOADING and the use of mirror images come from five-fold cross-validation on 55 heads of HUTUBS. */
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/fft.h"
#include "core/sphere/grids/generator.h"
#include "core/sphere/harmonics.h"
#include "process/coverage.h"
#include "process/harmonic/aligned.h"
#include "process/harmonic/references.h"
#include "process/harmonic/rotate.h"
#include "process/methods/method.h"

enum { PAPER_ORDER = 27, MOST_DIRECTIONS = 1000, MOST_TAPS = 2048, POWER_PROBES = 32 };

#define LOADING 0.015 /* delta, as a share of the heads' mean power at each frequency */
#define NOISE 0.01    /* on the diagonal of K, which close or many directions would make singular */
#define MOST_BYTES 2e9
#define UNCOVERED_DEG 20.0

typedef struct {
    References references;
    Matrix inverse_kernel;
    Matrix known[MOST_REFERENCES]; /* each head at the measured directions, then at the power probes */
    Matrix measured;               /* h, and once the mix is known, h - A c */
    Matrix mix;                    /* c: a row for each head */
} Estimator;

static void estimator_free(Estimator *estimator)
{
    for (size_t i = 0; i < estimator->references.count; i++)
        matrix_free(&estimator->known[i]);
    matrix_free(&estimator->inverse_kernel);
    matrix_free(&estimator->measured);
    matrix_free(&estimator->mix);
}

static bool read_known(Estimator *estimator, const HrirSet *sparse, Error *error)
{
    SCOPED(grid_free) Grid probes = grid_spiral(POWER_PROBES);
    SCOPED(grid_free)
    Grid grid = {sparse->count + POWER_PROBES, NEW(Direction, sparse->count + POWER_PROBES)};
    for (size_t i = 0; i < grid.count; i++)
        grid.directions[i] = i < sparse->count ? sparse->directions[i] : probes.directions[i - sparse->count];
    for (size_t i = 0; i < estimator->references.count; i++)
        if (!reference_spectra(&estimator->references, i, &grid, &estimator->known[i], error))
            return false;
    return true;
}

static Matrix inverse_kernel(const HrirSet *sparse, int order)
{
    SCOPED(matrix_free) Matrix basis = harmonics_at(order, sparse->directions, sparse->count);
    Matrix kernel = matrix_product(&basis, AS_IS, &basis, TRANSPOSED);
    for (size_t i = 0; i < kernel.rows; i++)
        for (size_t j = 0; j < kernel.rows; j++)
            matrix_row(&kernel, i)[j] =
                matrix_row(&kernel, i)[j] / (double)basis.columns + (i == j ? NOISE : 0);
    matrix_invert_positive(&kernel, NULL); /* which the noise ensures */
    return kernel;
}

static Complex *entry(const Matrix *matrix, size_t row, size_t column)
{
    return (Complex *)matrix_row(matrix, row) + column;
}

static double mean_power(const Estimator *estimator, size_t column)
{
    double sum = 0;
    for (size_t s = 0; s < estimator->references.count; s++)
        for (size_t i = 0; i < POWER_PROBES; i++)
            sum += complex_power(*entry(&estimator->known[s], estimator->measured.rows + i, column));
    return sum / (double)(estimator->references.count * POWER_PROBES);
}

/* A column is one ear at one frequency. The complex system is solved as a real one of twice the size. */
static void solve_column(void *context, size_t column)
{
    const Estimator *estimator = context;
    const size_t heads = estimator->references.count, count = estimator->measured.rows;
    SCOPED(matrix_free) Matrix data = matrix_new(count, 2 * (heads + 1)); /* A, then h */
    for (size_t s = 0; s <= heads; s++)
        for (size_t i = 0; i < count; i++)
            *entry(&data, i, s) = *entry(s < heads ? &estimator->known[s] : &estimator->measured, i, column);
    SCOPED(matrix_free) Matrix whitened = matrix_product(&estimator->inverse_kernel, AS_IS, &data, AS_IS);
    SCOPED(matrix_free) Matrix sums = matrix_product(&data, TRANSPOSED, &whitened, AS_IS);
    SCOPED(matrix_free) Matrix normal = matrix_new(2 * heads, 2 * heads);
    SCOPED(matrix_free) Matrix mix = matrix_new(2 * heads, 1);
    const double loading = LOADING * (double)heads * mean_power(estimator, column);
    for (size_t s = 0; s < heads; s++)
        for (size_t t = 0; t <= heads; t++) {
            const Complex sum =
                *entry(&sums, 2 * s, t) - I * *entry(&sums, 2 * s + 1, t) + (s == t ? loading : 0);
            if (t == heads) {
                ((Complex *)mix.values)[s] = sum;
                continue;
            }
            *entry(&normal, 2 * s, t) = conj(sum);
            *entry(&normal, 2 * s + 1, t) = I * conj(sum);
        }
    if (!matrix_solve_positive(&normal, &mix)) /* the prior is silent at this frequency */
        return;
    for (size_t s = 0; s < heads; s++) {
        const Complex weight = ((Complex *)mix.values)[s];
        *entry(&estimator->mix, s, column) = weight;
        for (size_t i = 0; i < count; i++)
            *entry(&estimator->measured, i, column) -= weight * *entry(&data, i, s);
    }
}

/* The heads are mixed on the grid of the first, and only the mix is interpolated to the wanted directions. */
static bool mix_heads(const Estimator *estimator, const HrirSet *dense, HrirSet *result, Error *error)
{
    const PriorHead *first = &estimator->references.prior->heads[0];
    SCOPED(grid_free) Grid grid = grid_from(first->directions, first->count);
    if (!hrir_set_check_size(grid.count, dense->taps, error))
        return false;
    SCOPED(matrix_free) Matrix sum = matrix_new(grid.count, estimator->mix.columns);
    for (size_t s = 0; s < estimator->references.count; s++) {
        SCOPED(matrix_free) Matrix spectra = {0};
        if (!reference_spectra(&estimator->references, s, &grid, &spectra, error))
            return false;
        for (size_t i = 0; i < sum.rows; i++)
            for (size_t column = 0; column < sum.columns / 2; column++)
                *entry(&sum, i, column) += *entry(&estimator->mix, s, column) * *entry(&spectra, i, column);
        notice_progress("Mixing the prior's heads", s + 1, estimator->references.count);
    }
    SCOPED(hrir_set_free) HrirSet mixed = hrir_set_like(dense, grid.directions, grid.count, dense->taps);
    aligned_restore(&sum, NULL, estimator->references.size, &mixed, 0);
    *result = responses_at(&mixed, estimator->references.head, dense->directions, dense->count);
    return true;
}

/* K' K^-1 (h - A c), through the harmonics, of which K' is the outer product. */
static Matrix fit_remainder(const Estimator *estimator, const HrirSet *sparse, int order,
                            const HrirSet *dense)
{
    SCOPED(matrix_free)
    Matrix weights = matrix_product(&estimator->inverse_kernel, AS_IS, &estimator->measured, AS_IS);
    SCOPED(hrir_set_free) HrirSet set = hrir_set_new(sparse->count, sparse->taps, sparse->rate_hz);
    aligned_restore(&weights, NULL, estimator->references.size, &set, 0);
    const Matrix samples = {set.count, EARS * set.taps, set.samples};
    SCOPED(matrix_free) Matrix coefficients = harmonics_project(order, sparse->directions, NULL, &samples);
    for (size_t i = 0; i < coefficients.rows * coefficients.columns; i++)
        coefficients.values[i] /= (double)coefficients.rows;
    return harmonics_evaluate(&coefficients, dense->directions, dense->count);
}

static bool check_fit(const Estimator *estimator, const HrirSet *sparse, const HrirSet *dense, Error *error)
{
    const double bytes =
        (double)(estimator->references.count * (sparse->count + POWER_PROBES) * EARS * sizeof(Complex)) *
        (double)fft_bins(estimator->references.size);
    if (sparse->count > MOST_DIRECTIONS || sparse->taps > MOST_TAPS || bytes > MOST_BYTES)
        return REFUSE(error,
                      "%zu directions of %zu taps are too much for the method ac, which takes at most %d "
                      "directions, %d taps and 2 GB; %s, or use {{option method ear}}",
                      sparse->count, sparse->taps, MOST_DIRECTIONS, MOST_TAPS,
                      sparse->taps > MOST_TAPS ? "shorten the input with {{command export --length}}"
                                               : "thin the input with {{command select}}");
    const PriorHead *first = &estimator->references.prior->heads[0];
    if (estimator->references.count < estimator->references.prior->head_count)
        notice(NOTICE_INFO, "the method ac uses %zu of the prior's %zu heads", estimator->references.count,
               estimator->references.prior->head_count);
    if (first->rate_hz < fmin(0.9 * sparse->rate_hz, 40000))
        WARN("the prior holds nothing above %g Hz, so the result lacks those frequencies",
             first->rate_hz / 2);
    const double furthest_deg =
        furthest_from_deg(first->directions, first->count, dense->directions, dense->count);
    if (furthest_deg > UNCOVERED_DEG)
        WARN("parts of the grid lie up to %.0f degrees from the prior's directions; the result there is a "
             "guess",
             furthest_deg);
    return true;
}

static bool run(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error)
{
    const size_t size = fft_size(2 * sparse->taps);
    SCOPED(estimator_free)
    Estimator estimator = {references_of(options->prior, &options->head, size, sparse->rate_hz)};
    if (!check_fit(&estimator, sparse, dense, error) || !read_known(&estimator, sparse, error))
        return false;
    outcome->head = options->head;
    outcome->order = options->order < 0 ? PAPER_ORDER : options->order;
    estimator.inverse_kernel = inverse_kernel(sparse, outcome->order);
    estimator.measured = aligned_spectra(sparse, NULL, size);
    estimator.mix = matrix_new(estimator.references.count, estimator.measured.columns);
    parallel_for("Fitting", EARS * fft_bins(size), solve_column, &estimator);

    SCOPED(hrir_set_free) HrirSet mixed = {0};
    if (!mix_heads(&estimator, dense, &mixed, error))
        return false;
    SCOPED(matrix_free) Matrix remainder = fit_remainder(&estimator, sparse, outcome->order, dense);
    for (size_t i = 0; i < dense->count * EARS * dense->taps; i++)
        dense->samples[i] = mixed.samples[i] + remainder.values[i];
    return true;
}

const Method method_ac = {
    "ac", "aliasing cancellation, from a prior's heads", true, run, .has_order = true, .has_head = true};
