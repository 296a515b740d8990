/* Real harmonics of the levels in dB and of the interaural delay, rebuilt as minimum phase plus delay
 * (Romigh 2015, section IV). The mean onset of the two ears is fitted too, to keep the time origin. */
#include "core/memory.h"
#include "core/number.h"
#include "core/parallel.h"
#include "core/signal/cues.h"
#include "core/signal/phase.h"
#include "process/harmonic/settings.h"
#include "process/methods/method.h"

enum { BLOCK_ROWS = 64, SLOPE_LOW_HZ = 300, SLOPE_HIGH_HZ = 1500 };

/* The columns of a direction's parameters. Times are in samples, and the levels are [ear][bin]. */
enum { COLUMN_ONSET, COLUMN_ITD, COLUMN_LEVELS };

#define FLOOR_SHARE 1e-10    /* of the energy: keeps an exact zero from weighing on the fit */
#define SHORTEST_SPAN_S 0.01 /* of the transform, for a dozen bins in the band of the slope */

typedef struct {
    const HrirSet *sparse;
    size_t size;
    Matrix parameters, coefficients;
    HrirSet *dense;
} Model;

/* How many samples the left ear lags: the slope of the line through the unwrapped interaural phase. */
static double phase_slope_lag(const Complex *left, const Complex *right, size_t size, double rate_hz)
{
    const size_t low = (size_t)ceil(SLOPE_LOW_HZ * (double)size / rate_hz);
    const size_t high = (size_t)floor(SLOPE_HIGH_HZ * (double)size / rate_hz);
    double phase = 0, covariance = 0, variance = 0;
    for (size_t k = low; k <= high; k++) {
        if (k > low)
            phase += carg(left[k] * conj(right[k]) * conj(left[k - 1]) * right[k - 1]);
        const double offset = (double)k - (double)(low + high) / 2;
        covariance += offset * phase;
        variance += offset * offset;
    }
    return -covariance / variance * (double)size / (2 * M_PI);
}

static void describe(void *context, size_t row)
{
    const Model *model = context;
    const HrirSet *set = model->sparse;
    const size_t bins = fft_bins(model->size);
    double *parameters = matrix_row(&model->parameters, row);
    OWNED Complex *spectra = NEW(Complex, EARS * bins);
    for (size_t ear = 0; ear < EARS; ear++) {
        const double *response = hrir(set, row, ear);
        const double floor_power = FLOOR_SHARE * energy(response, set->taps);
        fft_forward(response, set->taps, model->size, spectra + ear * bins);
        for (size_t k = ear * bins; k < (ear + 1) * bins; k++)
            parameters[COLUMN_LEVELS + k] = power_to_db(complex_power(spectra[k]) + floor_power);
        parameters[COLUMN_ONSET] += cue_onset(response, set->taps, set->rate_hz) / EARS;
    }
    parameters[COLUMN_ITD] = phase_slope_lag(spectra, spectra + bins, model->size, set->rate_hz);
}

static void rebuild(const Model *model, const double *parameters, size_t row)
{
    HrirSet *dense = model->dense;
    const size_t size = model->size, bins = fft_bins(size);
    OWNED Complex *spectra = NEW(Complex, EARS * bins);
    for (size_t ear = 0; ear < EARS; ear++)
        minimum_phase_spectrum(parameters + COLUMN_LEVELS + ear * bins, size, spectra + ear * bins);
    /* The minimum phases have an interaural delay of their own, which must not count twice. */
    const double lag =
        parameters[COLUMN_ITD] - phase_slope_lag(spectra, spectra + bins, size, dense->rate_hz);
    const double centre = fmax(parameters[COLUMN_ONSET], fabs(lag) / 2);
    for (size_t ear = 0; ear < EARS; ear++) {
        const double delay = centre + (ear == EAR_LEFT ? lag : -lag) / 2;
        spectrum_delay(spectra + ear * bins, size, fmin(delay, (double)dense->taps - 1));
        fft_inverse(spectra + ear * bins, size, hrir(dense, row, ear), dense->taps);
    }
}

static void rebuild_block(void *context, size_t block)
{
    const Model *model = context;
    const size_t first = block * BLOCK_ROWS, rows = min_size(BLOCK_ROWS, model->dense->count - first);
    SCOPED(matrix_free)
    Matrix parameters = harmonics_evaluate(&model->coefficients, model->dense->directions + first, rows);
    for (size_t i = 0; i < rows; i++)
        rebuild(model, matrix_row(&parameters, i), first + i);
}

static bool run(const HrirSet *sparse, const UpsampleOptions *options, HrirSet *dense,
                UpsampleOutcome *outcome, Error *error __attribute__((unused)))
{
    SCOPED(harmonic_fitter_free) HarmonicFitter fitter = fitter_for(sparse, options, outcome);
    const size_t size = fft_size(max_size(4 * sparse->taps, (size_t)(SHORTEST_SPAN_S * sparse->rate_hz)));
    Model model = {
        sparse, size, matrix_new(sparse->count, COLUMN_LEVELS + EARS * fft_bins(size)), {0}, dense};
    parallel_for(NULL, sparse->count, describe, &model);
    model.coefficients = harmonic_fit_damped(&fitter, &model.parameters, 1);
    matrix_free(&model.parameters);
    parallel_for("Fitting", (dense->count + BLOCK_ROWS - 1) / BLOCK_ROWS, rebuild_block, &model);
    matrix_free(&model.coefficients);
    return true;
}

const Method method_magnitude = {"magnitude",
                                 "spherical harmonics of the levels, rebuilt as minimum phase plus delay",
                                 false, run, .has_order = true};
