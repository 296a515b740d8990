#include "core/signal/phase.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"

void spectrum_delay(Complex *spectrum, size_t size, double delay_samples)
{
    const Complex step = cexp(-2 * M_PI * I * delay_samples / (double)size);
    Complex turn = 1;
    for (size_t k = 0; k < fft_bins(size); k++) {
        spectrum[k] *= turn;
        turn *= step;
    }
}

static void shift_whole_samples(double *signal, size_t length, double delay_samples)
{
    const size_t lost = (size_t)fmin(fabs(delay_samples), (double)length), kept = length - lost;
    if (delay_samples > 0) {
        memmove(signal + lost, signal, kept * sizeof *signal);
        memset(signal, 0, lost * sizeof *signal);
    } else {
        memmove(signal, signal + lost, kept * sizeof *signal);
        memset(signal + kept, 0, lost * sizeof *signal);
    }
}

void signal_delay(double *signal, size_t length, double delay_samples)
{
    if (delay_samples == round(delay_samples) || fabs(delay_samples) >= (double)length) {
        shift_whole_samples(signal, length, delay_samples);
        return;
    }
    const size_t size = fft_size(2 * length + (size_t)fabs(delay_samples));
    OWNED Complex *spectrum = NEW(Complex, fft_bins(size));
    fft_forward(signal, length, size, spectrum);
    spectrum_delay(spectrum, size, delay_samples);
    fft_inverse(spectrum, size, signal, length);
}

/* Folds the real cepstrum onto positive time (Oppenheim and Schafer, chapter 13). */
void minimum_phase_spectrum(const double *level_db, size_t size, Complex *spectrum)
{
    const size_t bins = fft_bins(size);
    OWNED double *cepstrum = NEW(double, bins);
    for (size_t k = 0; k < bins; k++)
        spectrum[k] = level_db[k] * (M_LN10 / 20);
    fft_inverse(spectrum, size, cepstrum, bins);
    for (size_t i = 1; 2 * i < size; i++)
        cepstrum[i] *= 2;
    fft_forward(cepstrum, bins, size, spectrum);
    for (size_t k = 0; k < bins; k++)
        spectrum[k] = cexp(spectrum[k]);
}

void signal_minimum_phase(double *signal, size_t length)
{
    const size_t size = fft_size(8 * length), bins = fft_bins(size); /* deep notches have long cepstra */
    OWNED Complex *spectrum = NEW(Complex, bins);
    OWNED double *level_db = NEW(double, bins);
    const double floor_power = 1e-12 * energy(signal, length);
    fft_forward(signal, length, size, spectrum);
    for (size_t k = 0; k < bins; k++)
        level_db[k] = power_to_db(complex_power(spectrum[k]) + floor_power);
    minimum_phase_spectrum(level_db, size, spectrum);
    fft_inverse(spectrum, size, signal, length);
}

void signal_fade(double *signal, size_t length, size_t fade_in, size_t fade_out)
{
    for (size_t i = 0; i < min_size(fade_in, length); i++)
        signal[i] *= smooth_step((double)i / (double)fade_in);
    for (size_t i = 0; i < min_size(fade_out, length); i++)
        signal[length - 1 - i] *= smooth_step((double)i / (double)fade_out);
}
