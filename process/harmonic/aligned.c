#include "process/harmonic/aligned.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/cues.h"
#include "core/signal/phase.h"

enum { BLOCK_ROWS = 128 };

Matrix onset_delays(const HrirSet *set)
{
    Matrix delays = matrix_new(set->count, EARS);
    for (size_t i = 0; i < set->count; i++)
        for (size_t ear = 0; ear < EARS; ear++)
            matrix_row(&delays, i)[ear] =
                cue_onset(hrir(set, i, ear), set->taps, set->rate_hz) / set->rate_hz;
    return delays;
}

size_t aligned_size(const HrirSet *set, const Matrix *delays, const Matrix *other_delays)
{
    const Matrix *both[] = {delays, other_delays};
    double earliest_s = INFINITY, latest_s = -INFINITY;
    for (size_t which = 0; which < COUNT_OF(both); which++)
        for (size_t i = 0; i < both[which]->rows * EARS; i++) {
            earliest_s = fmin(earliest_s, both[which]->values[i]);
            latest_s = fmax(latest_s, both[which]->values[i]);
        }
    /* The extra quarter is for the ringing of a delay by a fraction of a sample. */
    return fft_size(set->taps + set->taps / 4 + (size_t)ceil((latest_s - earliest_s) * set->rate_hz));
}

typedef struct {
    const HrirSet *set;
    const Matrix *delays, *spectra;
    size_t size;
} Transform;

static void align_row(void *context, size_t row)
{
    const Transform *job = context;
    for (size_t ear = 0; ear < EARS; ear++) {
        Complex *spectrum = (Complex *)matrix_row(job->spectra, row) + ear * fft_bins(job->size);
        fft_forward(hrir(job->set, row, ear), job->set->taps, job->size, spectrum);
        if (job->delays)
            spectrum_delay(spectrum, job->size, -matrix_row(job->delays, row)[ear] * job->set->rate_hz);
    }
}

Matrix aligned_spectra(const HrirSet *set, const Matrix *delays, size_t size)
{
    Matrix spectra = matrix_new(set->count, 2 * fft_bins(size) * EARS);
    parallel_for(NULL, set->count, align_row, &(Transform){set, delays, &spectra, size});
    return spectra;
}

void aligned_restore(Matrix *spectra, const Matrix *delays, size_t size, HrirSet *set, size_t first)
{
    for (size_t i = 0; i < spectra->rows; i++)
        for (size_t ear = 0; ear < EARS; ear++) {
            Complex *spectrum = (Complex *)matrix_row(spectra, i) + ear * fft_bins(size);
            if (delays)
                spectrum_delay(spectrum, size, matrix_row(delays, first + i)[ear] * set->rate_hz);
            fft_inverse(spectrum, size, hrir(set, first + i, ear), set->taps);
        }
}

typedef struct {
    const Matrix *coefficients, *delays;
    size_t size;
    HrirSet *dense;
} Synthesis;

static void synthesise_block(void *context, size_t block)
{
    const Synthesis *job = context;
    const size_t first = block * BLOCK_ROWS, rows = min_size(BLOCK_ROWS, job->dense->count - first);
    SCOPED(matrix_free)
    Matrix spectra = harmonics_evaluate(job->coefficients, job->dense->directions + first, rows);
    aligned_restore(&spectra, job->delays, job->size, job->dense, first);
}

void aligned_interpolate(const HarmonicFitter *fitter, const HrirSet *sparse, const Matrix *sparse_delays,
                         HrirSet *dense, const Matrix *dense_delays)
{
    const size_t size = aligned_size(sparse, sparse_delays, dense_delays);
    SCOPED(matrix_free) Matrix spectra = aligned_spectra(sparse, sparse_delays, size);
    SCOPED(matrix_free) Matrix coefficients = harmonic_fit_damped(fitter, &spectra, 2);
    matrix_free(&spectra);
    parallel_for("Fitting", (dense->count + BLOCK_ROWS - 1) / BLOCK_ROWS, synthesise_block,
                 &(Synthesis){&coefficients, dense_delays, size, dense});
}
