#include "process/analysis/sparsity.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"
#include "process/harmonic/aligned.h"
#include "process/harmonic/rotate.h"
#include "process/select.h"

enum { HORIZON_POINTS = 72, MOST_DIRECTIONS = 6000 };

static void subtract_top(Matrix *from, const Matrix *top)
{
    for (size_t i = 0; i < min_size(from->rows, top->rows) * top->columns; i++)
        from->values[i] -= top->values[i];
}

static void split_error(const Matrix *truth, const HarmonicFitter *fitter, size_t frequencies,
                        SparsityError *errors)
{
    SCOPED(matrix_free) Matrix samples = harmonics_evaluate(truth, fitter->directions, fitter->count);
    SCOPED(matrix_free) Matrix estimate = harmonic_fit(fitter, &samples);

    SCOPED(grid_free) Grid everywhere = grid_gauss(harmonic_order(truth->rows));
    SCOPED(matrix_free) Matrix missed = harmonics_evaluate(truth, everywhere.directions, everywhere.count);
    SCOPED(matrix_free)
    Matrix rebuilt = harmonics_evaluate(&estimate, everywhere.directions, everywhere.count);
    subtract_top(&missed, &rebuilt);
    subtract_top(&estimate, truth);
    for (size_t k = 0; k < frequencies; k++) {
        const double power = orders_power(truth, 0, truth->rows, k) + 1e-300;
        errors[k].aliasing = orders_power(&estimate, 0, estimate.rows, k) / power;
        errors[k].truncation = orders_power(truth, estimate.rows, truth->rows, k) / power;
        for (size_t i = 0; i < everywhere.count; i++)
            errors[k].total += everywhere.weights[i] * orders_power(&missed, i, i + 1, k) / power;
    }
}

static LoudnessChange change_by_truncation(const HrirSet *set, int full_order, int order,
                                           const HrirSet *horizon)
{
    SCOPED(harmonic_fitter_free)
    HarmonicFitter fitter = harmonic_fitter_new(set->directions, set->count, full_order);
    SCOPED(matrix_free)
    Matrix coefficients = harmonic_fit(&fitter, &(Matrix){set->count, EARS * set->taps, set->samples});
    const Matrix kept = matrix_rows(&coefficients, 0, harmonic_count(order));
    SCOPED(matrix_free) Matrix samples = harmonics_evaluate(&kept, horizon->directions, horizon->count);
    HrirSet truncated = *horizon;
    truncated.samples = samples.values;
    return loudness_change(horizon, &truncated);
}

static LoudnessChange change_by_fit(const HrirSet *sparse, const HarmonicFitter *fitter, const Head *head,
                                    const HrirSet *horizon)
{
    SCOPED(hrir_set_free)
    HrirSet fitted = hrir_set_like(sparse, horizon->directions, horizon->count, sparse->taps);
    SCOPED(matrix_free) Matrix measured = ear_delays(head, sparse->directions, sparse->count);
    SCOPED(matrix_free) Matrix wanted = ear_delays(head, horizon->directions, horizon->count);
    aligned_interpolate(fitter, sparse, &measured, &fitted, &wanted);
    return loudness_change(horizon, &fitted);
}

/* One interpolation gives the true responses at the grid and around the horizon. */
static void find_loudness(const HrirSet *set, const Head *head, int full_order, const HarmonicFitter *fitter,
                          Sparsity *sparsity)
{
    SCOPED(hrir_set_free) HrirSet used = select_at_most(set, MOST_DIRECTIONS);
    SCOPED(grid_free) Grid ring = grid_ring(HORIZON_POINTS);
    OWNED Direction *both = NEW(Direction, ring.count + fitter->count);
    for (size_t i = 0; i < ring.count + fitter->count; i++)
        both[i] = i < ring.count ? ring.directions[i] : fitter->directions[i - ring.count];
    SCOPED(hrir_set_free) HrirSet truth = responses_at(&used, head, both, ring.count + fitter->count);
    const HrirSet horizon = {ring.count,       truth.taps,        truth.rate_hz,
                             truth.directions, truth.distances_m, truth.samples};
    const HrirSet sparse = {fitter->count,
                            truth.taps,
                            truth.rate_hz,
                            truth.directions + ring.count,
                            truth.distances_m + ring.count,
                            hrir(&truth, ring.count, 0)};
    const Head point = {0, {head->ears[EAR_LEFT], head->ears[EAR_RIGHT]}}; /* which aligns nothing */
    const char *label = "Weighing the grid";
    notice_progress(label, 0, 2);
    sparsity->truncated = change_by_truncation(&used, full_order, fitter->order, &horizon);
    notice_progress(label, 1, 2);
    sparsity->sparse = change_by_fit(&sparse, fitter, &point, &horizon);
    sparsity->sparse_aligned = change_by_fit(&sparse, fitter, head, &horizon);
    notice_progress(label, 2, 2);
}

bool sparsity_of(const HrirSet *set, const Head *head, const Orders *orders, const Grid *grid, int order,
                 Sparsity *sparsity, Error *error)
{
    if (orders->on_ring)
        return REFUSE(error,
                      "a ring says too little about the sphere to weigh a grid; for a sparser ring, run "
                      "select, upsample and compare");
    if (grid->count >= set->count || grid->count > MOST_DIRECTIONS)
        return REFUSE(error,
                      "the grid's %zu points are no sparse sample of these %zu directions; choose a "
                      "smaller grid",
                      grid->count, set->count);
    if (order < 0)
        order = supported_order(grid->directions, grid->count, orders->order);
    if (order >= orders->order)
        return REFUSE(error,
                      "this HRTF is known only up to order %d, so it cannot show what order %d misses; "
                      "%s",
                      orders->order, order,
                      orders->order > 0 ? "choose a lower {{option order}}" : "analyze a denser one");
    SCOPED(harmonic_fitter_free)
    HarmonicFitter fitter = harmonic_fitter_new(grid->directions, grid->count, order);
    *sparsity = (Sparsity){order, fitter.regularised};
    for (Alignment alignment = 0; alignment < ALIGNMENTS; alignment++)
        split_error(&orders->coefficients[alignment], &fitter, orders->frequency_count,
                    sparsity->errors[alignment]);
    find_loudness(set, head, orders->order, &fitter, sparsity);
    return true;
}
