#include "core/signal/cues.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"
#include "core/signal/filter.h"
#include "core/signal/onset.h"

enum { CUTOFF_HZ = 3000, ENVELOPE_ORDER = 10 };

double cue_onset(const double *response, size_t taps, double rate_hz)
{
    return low_passed_onset(response, taps, rate_hz, 0.1);
}

/* The spectrum, at twice the length, of the Hilbert envelope of the low-passed response. */
static void envelope_spectrum(const LowPass *filter, const double *response, size_t taps, Complex *spectrum)
{
    OWNED double *smooth = NEW(double, 2 * taps);
    double *quadrature = smooth + taps;
    low_pass_apply(filter, response, taps, smooth);
    fft_forward(smooth, taps, taps, spectrum);
    for (size_t k = 0; k < fft_bins(taps); k++)
        spectrum[k] = k == 0 || 2 * k == taps ? 0 : cimag(spectrum[k]) - I * creal(spectrum[k]);
    fft_inverse(spectrum, taps, quadrature, taps);
    for (size_t n = 0; n < taps; n++)
        smooth[n] = sqrt(smooth[n] * smooth[n] + quadrature[n] * quadrature[n]);
    fft_forward(smooth, taps, 2 * taps, spectrum);
}

double cue_itd_s(const double *left, const double *right, size_t taps, double rate_hz, LagPrecision precision)
{
    if (energy(left, taps) == 0 || energy(right, taps) == 0)
        return 0;
    const LowPass filter = butterworth_low_pass(ENVELOPE_ORDER, CUTOFF_HZ, rate_hz);
    const size_t size = 2 * taps, bins = fft_bins(size);
    OWNED Complex *spectra = NEW(Complex, 2 * bins);
    OWNED double *correlation = NEW(double, size);
    envelope_spectrum(&filter, left, taps, spectra);
    envelope_spectrum(&filter, right, taps, spectra + bins);
    for (size_t k = 0; k < bins; k++)
        spectra[k] *= conj(spectra[bins + k]);
    fft_inverse(spectra, size, correlation, size);
    const size_t peak = peak_index(correlation, size);
    double lag = peak < taps ? (double)peak : (double)peak - (double)size;
    if (precision == LAG_FRACTIONAL)
        lag += peak_offset(correlation[peak ? peak - 1 : size - 1], correlation[peak],
                           correlation[peak + 1 < size ? peak + 1 : 0]);
    return lag / rate_hz;
}

double cue_ild_db(const double *left, const double *right, size_t taps)
{
    return power_to_db(energy(left, taps)) - power_to_db(energy(right, taps));
}
