#include "core/signal/smooth.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/fft.h"

void smooth_over_octaves(double *values, size_t bins, double octaves)
{
    OWNED double *sums = NEW(double, bins + 1);
    for (size_t k = 0; k < bins; k++)
        sums[k + 1] = sums[k] + values[k];
    const double ratio = pow(2, octaves / 2);
    for (size_t k = 0; k < bins; k++) {
        const size_t first = (size_t)lround((double)k / ratio),
                     end = min_size((size_t)lround((double)k * ratio) + 1, bins);
        values[k] = (sums[end] - sums[first]) / (double)(end - first);
    }
}

double *smoothed_power(const double *signal, size_t length, size_t size, double octaves)
{
    const size_t bins = fft_bins(size);
    OWNED Complex *spectrum = NEW(Complex, bins);
    double *power = NEW(double, bins);
    fft_forward(signal, length, size, spectrum);
    for (size_t k = 0; k < bins; k++)
        power[k] = complex_power(spectrum[k]);
    smooth_over_octaves(power, bins, octaves);
    return power;
}
