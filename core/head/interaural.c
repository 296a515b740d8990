#include "core/head/interaural.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/signal/onset.h"
#include "core/signal/phase.h"

/* -10 dB of the ear's own peak. At -20 dB, what rings before the sound misleads on some public sets. */
#define EAR_ONSET_SHARE 0.316

#define SEARCH_S 0.003
#define LEAD_S 0.0006 /* five of these hold both ears' direct sound */

/* Below, a short window holds too little. Up to here, the result follows the onsets best on public heads. */
#define PHASE_LOW_HZ 500.0
#define PHASE_HIGH_HZ 6000.0

double ear_onset_s(const double *response, size_t taps, double rate_hz)
{
    return low_passed_onset(response, taps, rate_hz, EAR_ONSET_SHARE) / rate_hz;
}

double interaural_delay_s(const double *left, const double *right, size_t taps, double rate_hz)
{
    return ear_onset_s(left, taps, rate_hz) - ear_onset_s(right, taps, rate_hz);
}

void direct_onsets_s(const Sound *ears, long near_frame, double onsets_s[2])
{
    const size_t search = (size_t)(SEARCH_S * ears->rate_hz), lead = (size_t)(LEAD_S * ears->rate_hz);
    SCOPED(sound_free) Sound near = sound_cut(ears, near_frame - (long)search, 2 * search);
    const size_t onset = pair_onset_frame(sound_channel(&near, 0), sound_channel(&near, 1), near.frames);
    const long first = near_frame - (long)search + (long)onset - (long)lead;
    SCOPED(sound_free) Sound direct = sound_cut(ears, first, 5 * lead);
    for (size_t ear = 0; ear < 2; ear++) {
        double *samples = sound_channel(&direct, ear);
        for (size_t i = direct.frames; i-- > 1;) /* the slope is free of rumble */
            samples[i] -= samples[i - 1];
        signal_fade(samples, direct.frames, lead / 2, lead);
        onsets_s[ear] = (double)first / ears->rate_hz + ear_onset_s(samples, direct.frames, ears->rate_hz);
    }
}

/* Knapp and Carter 1976: the phase transform. */
double interaural_phase_delay_s(const Sound *ears)
{
    const size_t size = fft_size(2 * ears->frames), bins = fft_bins(size);
    OWNED Complex *spectra = NEW(Complex, 2 * bins);
    OWNED double *correlation = NEW(double, size);
    for (size_t ear = 0; ear < 2; ear++)
        fft_forward(sound_channel(ears, ear), ears->frames, size, spectra + ear * bins);
    for (size_t k = 0; k < bins; k++) {
        const double hz = ears->rate_hz * (double)k / (double)size;
        const Complex cross = spectra[k] * conj(spectra[bins + k]);
        spectra[k] = cross / (cabs(cross) + 1e-30) * smooth_step(hz / PHASE_LOW_HZ - 0.5) *
                     smooth_step(1.5 - hz / PHASE_HIGH_HZ);
    }
    fft_inverse(spectra, size, correlation, size);
    return circular_peak_lag(correlation, size) / ears->rate_hz;
}
