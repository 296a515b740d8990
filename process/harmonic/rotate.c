#include "process/harmonic/rotate.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/sphere/finder.h"
#include "process/coverage.h"
#include "process/harmonic/aligned.h"
#include "process/level/restrain.h"
#include "process/select.h"

enum { BLOCK_ROWS = 128, MOST_FITTED = 8000 };

#define ROUNDING_DEG 0.02 /* files often round their angles */

typedef struct {
    const HrirSet *set;
    const size_t *nearest; /* for each direction of `turned`, a row of `set` */
    const Matrix *spectra, *coefficients, *turned_coefficients, *delays;
    size_t size;
    HrirSet *turned;
} Turn;

static void turn_block(void *context, size_t block)
{
    const Turn *job = context;
    const size_t first = block * BLOCK_ROWS, rows = min_size(BLOCK_ROWS, job->turned->count - first);
    Direction measured[BLOCK_ROWS] = {0};
    for (size_t i = 0; i < rows; i++)
        measured[i] = job->set->directions[job->nearest[first + i]];
    SCOPED(matrix_free) Matrix smooth = harmonics_evaluate(job->coefficients, measured, rows);
    SCOPED(matrix_free)
    Matrix spectra = harmonics_evaluate(job->turned_coefficients, job->turned->directions + first, rows);
    for (size_t i = 0; i < rows; i++) {
        const double *whole = matrix_row(job->spectra, job->nearest[first + i]);
        for (size_t j = 0; j < spectra.columns; j++)
            matrix_row(&spectra, i)[j] += whole[j] - matrix_row(&smooth, i)[j];
    }
    aligned_restore(&spectra, job->delays, job->size, job->turned, first);
}

/* A part of a very dense set is enough, since what the fit misses is added afterwards. */
static Matrix fit_aligned(const HrirSet *set, const Head *head, int order, size_t size)
{
    SCOPED(hrir_set_free) HrirSet used = select_at_most(set, MOST_FITTED);
    SCOPED(matrix_free) Matrix delays = ear_delays(head, used.directions, used.count);
    SCOPED(matrix_free) Matrix spectra = aligned_spectra(&used, &delays, size);
    SCOPED(harmonic_fitter_free)
    HarmonicFitter fitter = harmonic_fitter_new(used.directions, used.count, order);
    return harmonic_fit(&fitter, &spectra);
}

RotateOutcome rotate_hrtf(const HrirSet *set, Rotation rotation, const Head *head, int order, HrirSet *turned)
{
    OWNED Direction *origins = NEW(Direction, turned->count);
    for (size_t i = 0; i < turned->count; i++)
        origins[i] = rotation_apply(rotation_inverse(rotation), turned->directions[i]);
    OWNED size_t *nearest = nearest_rows(set->directions, set->count, origins, turned->count);
    SCOPED(matrix_free) Matrix delays = ear_delays(head, set->directions, set->count);
    SCOPED(matrix_free) Matrix turned_delays = ear_delays(head, origins, turned->count);
    const size_t size = aligned_size(set, &delays, &turned_delays);

    SCOPED(matrix_free) Matrix coefficients = fit_aligned(set, head, order, size);
    SCOPED(matrix_free) Matrix spectra = aligned_spectra(set, &delays, size);
    SCOPED(matrix_free) Matrix turned_coefficients = matrix_copy(&coefficients);
    if (rotation.x != 0 || rotation.y != 0 || rotation.z != 0)
        harmonics_rotate(&turned_coefficients, rotation);
    Turn job = {set, nearest, &spectra, &coefficients, &turned_coefficients, &turned_delays, size, turned};
    parallel_for("Interpolating", (turned->count + BLOCK_ROWS - 1) / BLOCK_ROWS, turn_block, &job);
    restrain_levels(set, origins, NULL, turned);
    return (RotateOutcome){harmonic_order(coefficients.rows),
                           furthest_from_deg(set->directions, set->count, origins, turned->count)};
}

HrirSet responses_at(const HrirSet *set, const Head *head, const Direction *directions, size_t count)
{
    if (furthest_from_deg(set->directions, set->count, directions, count) < ROUNDING_DEG) {
        OWNED size_t *rows = nearest_rows(set->directions, set->count, directions, count);
        return hrir_set_subset(set, rows, count);
    }
    HrirSet result = hrir_set_like(set, directions, count, set->taps);
    rotate_hrtf(set, NO_ROTATION, head, -1, &result);
    return result;
}
