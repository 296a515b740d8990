#include "impulse/clock/drift.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/phase.h"

#define LEAST_COMPACTION 1.5 /* over no drift at all */
#define SEARCH_STEP_S 0.00008
#define FADE_IN_S 0.0004
#define FADE_OUT_S 0.001

static Band band_of(const Sweep *sweep)
{
    return (Band){fmax(700, 2 * sweep->band.low_hz), fmin(16000, 0.85 * sweep->band.high_hz)};
}

double drift_smear_s(const Sweep *sweep, double drift)
{
    const Band band = band_of(sweep);
    return fabs(drift) * (sweep_passing_s(sweep, band.high_hz) - sweep_passing_s(sweep, band.low_hz));
}

/* The phase that a drift of 1 takes from a frequency, since each is played later than the last. */
static double phase_per_drift(const Sweep *sweep, double hz)
{
    return 2 * M_PI * hz * sweep_passing_s(sweep, hz);
}

void drift_undo(double *response, size_t frames, const Sweep *sweep, double drift)
{
    if (drift == 0)
        return;
    const size_t size = fft_size(frames + (size_t)(2 * fabs(drift) * (double)sweep->frames));
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    fft_forward(response, frames, size, spectrum);
    for (size_t k = 0; k < fft_bins(size); k++)
        spectrum[k] *= cexp(I * drift * phase_per_drift(sweep, (double)k / (double)size * sweep->rate_hz));
    fft_inverse(spectrum, size, response, frames);
}

/* A short stretch of the response, in the band that is used. */
typedef struct {
    size_t size, first, end; /* of the FFT; its bins in the band */
    Complex *spectrum;
    double *phases; /* per drift, less the delay that keeps the middle of the band in place */
} Excerpt;

static void excerpt_free(Excerpt *excerpt)
{
    free(excerpt->spectrum);
    free(excerpt->phases);
}

static Excerpt excerpt_of(const Sound *response, long first, size_t frames, double fade_in_s,
                          const Sweep *sweep)
{
    const Band band = band_of(sweep);
    const size_t size = fft_size(2 * frames);
    const double step_hz = sweep->rate_hz / (double)size,
                 middle_s = sweep_passing_s(sweep, 0.7 * band.high_hz);
    const Excerpt excerpt = {size, (size_t)(band.low_hz / step_hz), (size_t)(band.high_hz / step_hz),
                             NEW(Complex, fft_bins(size)), NEW(double, fft_bins(size))};
    SCOPED(sound_free) Sound cut = sound_cut(response, first, frames);
    signal_fade(cut.samples, frames, (size_t)(fade_in_s * sweep->rate_hz),
                (size_t)(FADE_OUT_S * sweep->rate_hz));
    fft_forward(cut.samples, frames, size, excerpt.spectrum);
    for (size_t k = 0; k < fft_bins(size); k++) {
        const double hz = (double)k * step_hz;
        excerpt.phases[k] = phase_per_drift(sweep, hz) - 2 * M_PI * hz * middle_s;
    }
    return excerpt;
}

/* Of the drifts at even steps, the one that gives the highest sum of fourth powers, and its `gain` over none.
 */
static double most_compact(const Excerpt *excerpt, double step, double *gain)
{
    const size_t bins = fft_bins(excerpt->size), steps = (size_t)(MOST_DRIFT / step);
    OWNED Complex *trial = NEW(Complex, bins);
    OWNED Complex *turns = NEW(Complex, bins);
    OWNED double *response = NEW(double, excerpt->size);
    for (size_t k = excerpt->first; k < excerpt->end; k++) {
        trial[k] = excerpt->spectrum[k] * cexp(-I * (double)steps * step * excerpt->phases[k]);
        turns[k] = cexp(I * step * excerpt->phases[k]);
    }
    double best = 0, highest = 0, undrifted = 0;
    for (size_t i = 0; i <= 2 * steps; i++) {
        double sum = 0;
        fft_inverse(trial, excerpt->size, response, excerpt->size);
        for (size_t n = 0; n < excerpt->size; n++)
            sum += (response[n] * response[n]) * (response[n] * response[n]);
        best = sum > highest ? ((double)i - (double)steps) * step : best;
        highest = fmax(highest, sum);
        undrifted = i == steps ? sum : undrifted;
        for (size_t k = excerpt->first; k < excerpt->end; k++)
            trial[k] *= turns[k];
    }
    *gain = highest / (undrifted + 1e-300);
    return best;
}

typedef struct {
    double drift;
    double miss,
        bend; /* in radians: what a drift leaves of the phase, and what a drift of 1 would add to it */
} PhaseFit;

/* Takes the best straight line out of `values`, under the weights. */
static void straighten(double *values, const double *weights, size_t count)
{
    double total = 1e-300, mean_k = 0, mean = 0, kk = 1e-300, k_value = 0;
    for (size_t k = 0; k < count; k++) {
        total += weights[k];
        mean_k += weights[k] * (double)k;
        mean += weights[k] * values[k];
    }
    for (size_t k = 0; k < count; k++) {
        kk += weights[k] * pow((double)k - mean_k / total, 2);
        k_value += weights[k] * ((double)k - mean_k / total) * values[k];
    }
    for (size_t k = 0; k < count; k++)
        values[k] -= mean / total + k_value / kk * ((double)k - mean_k / total);
}

/* Explains the phase as a delay and a drift. `known` is a part of the spectrum to leave out, or NULL. */
static PhaseFit fit_phase(const Excerpt *excerpt, const Complex *known)
{
    const size_t count = excerpt->end - excerpt->first;
    OWNED double *phases = NEW(double, count);
    OWNED double *weights = NEW(double, count);
    OWNED double *bends = memory_copy(excerpt->phases + excerpt->first, count, sizeof(double));
    Complex last = 1;
    for (size_t k = 0; k < count; k++) {
        const size_t bin = excerpt->first + k;
        const Complex value = known ? excerpt->spectrum[bin] * conj(known[bin]) : excerpt->spectrum[bin];
        phases[k] = k ? phases[k - 1] + carg(value * conj(last)) : 0;
        weights[k] = complex_power(excerpt->spectrum[bin]);
        last = value;
    }
    straighten(phases, weights, count);
    straighten(bends, weights, count);
    double total = 1e-300, bb = 1e-300, bp = 0, pp = 0;
    for (size_t k = 0; k < count; k++) {
        total += weights[k];
        bb += weights[k] * bends[k] * bends[k];
        bp += weights[k] * bends[k] * phases[k];
        pp += weights[k] * phases[k] * phases[k];
    }
    return (PhaseFit){-bp / bb, sqrt(fmax(pp - bp * bp / bb, 0) / total), sqrt(bb / total)};
}

/* Ears and drivers are nearly minimum-phase, and digital filters mostly linear-phase. The better fit counts.
 */
static PhaseFit fit_either_phase(const Excerpt *excerpt, Band band, double rate_hz)
{
    const size_t bins = fft_bins(excerpt->size);
    const double per_hz = (double)excerpt->size / rate_hz;
    OWNED double *levels_db = NEW(double, bins);
    OWNED Complex *minimum = NEW(Complex, bins);
    for (size_t k = 0; k < bins; k++) /* the sweep's edges are ours, and have no phase */
        levels_db[k] = power_to_db(complex_power(
            excerpt->spectrum[(size_t)clamp((double)k, band.low_hz * per_hz, 0.9 * band.high_hz * per_hz)]));
    minimum_phase_spectrum(levels_db, excerpt->size, minimum);
    const PhaseFit linear = fit_phase(excerpt, NULL), excess = fit_phase(excerpt, minimum);
    return excess.miss < linear.miss ? excess : linear;
}

static double rough_drift(const Sound *response, size_t arrival, const Sweep *sweep, double *gain)
{
    const size_t reach = (size_t)((fmin(drift_smear_s(sweep, MOST_DRIFT), 0.03) + 0.002) * sweep->rate_hz);
    SCOPED(excerpt_free)
    Excerpt wide = excerpt_of(response, (long)arrival - (long)reach, 2 * reach, FADE_IN_S, sweep);
    return most_compact(&wide, SEARCH_STEP_S / drift_smear_s(sweep, 1), gain);
}

/* A pulse rings alike on both sides of its peak. A lopsided window would bend its phase, by 2 ppm's worth. */
static double drift_of(const double *response, size_t frames, size_t arrival, const Sweep *sweep,
                       bool is_pulse)
{
    const Band band = band_of(sweep);
    if (!sweep->rises || band.high_hz < 4 * band.low_hz || drift_smear_s(sweep, 1) < 0.01)
        return NAN;
    const Sound whole = {1, frames, sweep->rate_hz, (double *)response};
    double gain;
    const double rough = rough_drift(&whole, arrival, sweep, &gain);
    const size_t lead = (size_t)(0.001 * sweep->rate_hz),
                 reach = 3 * lead + (size_t)(2 * fabs(rough) * (double)sweep->frames);
    SCOPED(sound_free) Sound near = sound_cut(&whole, (long)arrival - (long)reach, 2 * reach);
    drift_undo(near.samples, near.frames, sweep, rough);
    SCOPED(excerpt_free)
    Excerpt direct =
        excerpt_of(&near, (long)peak_index(near.samples, near.frames) - (long)(is_pulse ? 2 * lead : lead),
                   4 * lead + is_pulse, is_pulse ? FADE_OUT_S : FADE_IN_S, sweep);
    const PhaseFit fit = fit_either_phase(&direct, sweep->band, sweep->rate_hz);
    const double drift = rough + fit.drift, bend = fabs(drift) * fit.bend;
    if (bend < 0.004 && fit.miss < 0.02)
        return 0;
    if (fit.miss < 0.1 * bend && fit.miss < 0.3 && fabs(drift) < 1.1 * MOST_DRIFT)
        return drift;
    return gain > LEAST_COMPACTION && drift_smear_s(sweep, rough) > LOUDSPEAKER_SMEAR_S
               ? (fit.miss < 0.5 ? drift : rough)
               : NAN;
}

double drift_of_response(const double *response, size_t frames, size_t arrival, const Sweep *sweep)
{
    return drift_of(response, frames, arrival, sweep, false);
}

double drift_of_pulse(const double *response, size_t frames, size_t arrival, const Sweep *sweep)
{
    return drift_of(response, frames, arrival, sweep, true);
}
