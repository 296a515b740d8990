#include "impulse/quality/observe.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/onset.h"
#include "core/signal/phase.h"
#include "impulse/window.h"

/* The noise is stated as what a window of this length lets into an HRIR. */
#define USUAL_WINDOW_S 0.008

/* A poor loudspeaker's harmonics are 30 dB down, and two short stretches of one noise can differ by 10 dB. */
#define HARMONIC_DB (-20.0)

/* That of a reverberation time of one second. */
#define SLOWEST_DECAY_DB_S 60.0

static double across_bands(const Octaves *octaves, const double *powers)
{
    double sum = 0;
    for (size_t b = 0; b < octaves->count; b++)
        sum += powers[b] * (octaves->bands[b].high_hz - octaves->bands[b].low_hz);
    return sum / (octaves->bands[octaves->count - 1].high_hz - octaves->bands[0].low_hz);
}

Observation observe(const Octaves *octaves, const double *left, const double *right, size_t first, size_t end,
                    double rate_hz, double growth_s)
{
    const double *const ears[2] = {left, right};
    Observation seen = {.arrival_frame = first + pair_onset_frame(left + first, right + first, end - first)};
    const size_t lead = (size_t)(0.001 * rate_hz), taps = 5 * lead, size = fft_size(2 * taps);
    /* The noise zone stays clear of the second harmonic. */
    const size_t zone = (size_t)(fmin(NOISE_ZONE_S, 0.4 * growth_s * M_LN2) * rate_hz);
    const size_t zone_start = seen.arrival_frame - (size_t)(WINDOW_LEAD_S * rate_hz) - zone;
    OWNED double *direct = NEW(double, 2 * taps);
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    double noisiest = 0;
    for (size_t ear = 0; ear < 2; ear++) {
        double signal[MOST_BANDS], *noise = seen.band_noise[ear], *windowed = direct + ear * taps;
        for (size_t i = 0; i < taps; i++)
            windowed[i] = ears[ear][seen.arrival_frame - lead + i];
        signal_fade(windowed, taps, lead / 2, lead);
        fft_forward(windowed, taps, size, spectrum);
        octaves_power(octaves, spectrum, size, rate_hz, signal);
        noise_density(octaves, ears[ear] + zone_start, zone, rate_hz, noise);
        for (size_t b = 0; b < octaves->count; b++) {
            noise[b] *= USUAL_WINDOW_S * rate_hz;
            seen.band_signal[b] += signal[b] / 2;
        }
        seen.ear_gain_db[ear] = power_to_db(across_bands(octaves, signal));
        seen.ear_low_db[ear] = power_to_db(signal[0]);
        seen.ear_snr_db[ear] = seen.ear_gain_db[ear] - power_to_db(across_bands(octaves, noise));
        noisiest = fmax(noisiest, across_bands(octaves, noise));
    }
    seen.gain_db = power_to_db(across_bands(octaves, seen.band_signal));
    seen.low_db = power_to_db(seen.band_signal[0]);
    seen.snr_db = seen.gain_db - power_to_db(noisiest);
    return seen;
}

void observe_reverberation(const Octaves *octaves, const Sound *response, size_t end, double growth_s,
                           Observation *seen)
{
    const double rate_hz = response->rate_hz;
    const double noise_end_s = growth_s * M_LN2 - WINDOW_LEAD_S; /* after the harmonic */
    const double last_s = fmin(noise_end_s, ((double)end - (double)seen->arrival_frame) / rate_hz);
    const double first_s = fmax(last_s - 2 * NOISE_ZONE_S, USUAL_WINDOW_S);
    if (last_s - first_s < NOISE_ZONE_S / 2)
        return;
    const double sunk = pow(10, -SLOWEST_DECAY_DB_S * (noise_end_s - last_s) / 10);
    for (size_t ear = 0; ear < 2; ear++) {
        noise_density(octaves,
                      sound_channel(response, ear) + seen->arrival_frame + (size_t)(first_s * rate_hz),
                      (size_t)((last_s - first_s) * rate_hz), rate_hz, seen->band_reverberation[ear]);
        for (size_t b = 0; b < octaves->count; b++)
            seen->band_reverberation[ear][b] *= sunk * USUAL_WINDOW_S * rate_hz;
    }
}

bool observation_is_spoilt(const Observation *seen, const NoiseSurvey *survey, size_t ear, size_t band,
                           double rate_hz)
{
    const double noise_db = power_to_db(seen->band_noise[ear][band]);
    const double steady_db = power_to_db(survey->steady[band] * USUAL_WINDOW_S * rate_hz);
    const double signal_db =
        power_to_db(fmax(seen->band_signal[band], 0.3 * pow(10, seen->gain_db / 10))); /* not in a notch */
    const double harmonic_db = power_to_db(seen->band_reverberation[ear][band]) + HARMONIC_DB;
    return noise_db > steady_db + 18 && noise_db > harmonic_db && noise_db > signal_db - 38;
}
