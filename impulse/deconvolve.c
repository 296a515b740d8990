#include "impulse/deconvolve.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/number.h"

typedef struct Inverse {
    size_t size;
    Complex *bins;
    struct Inverse *next;
} Inverse;

struct Deconvolver {
    double *samples;
    Sweep sweep;
    Inverse *inverses;
    GMutex lock;
};

Deconvolver *deconvolver_new(const Sweep *sweep)
{
    Deconvolver *deconvolver = NEW(Deconvolver, 1);
    *deconvolver = (Deconvolver){memory_copy(sweep->samples, sweep->frames, sizeof(double)), *sweep};
    deconvolver->sweep.samples = deconvolver->samples;
    g_mutex_init(&deconvolver->lock);
    return deconvolver;
}

void deconvolver_free(Deconvolver **deconvolver)
{
    if (!*deconvolver)
        return;
    for (Inverse *inverse = (*deconvolver)->inverses, *next; inverse; inverse = next) {
        next = inverse->next;
        free(inverse->bins);
        free(inverse);
    }
    g_mutex_clear(&(*deconvolver)->lock);
    free((*deconvolver)->samples);
    free(*deconvolver);
    *deconvolver = NULL;
}

const Sweep *deconvolver_sweep(const Deconvolver *deconvolver)
{
    return &deconvolver->sweep;
}

/* Kirkeby 1999: S* / (|S|^2 + e), with e next to nothing within the band. At the edges, where the sweep
 * fades, e rises to 20 dB under the sweep's power there, and the band's weight takes the result smoothly to
 * zero. */
static Complex *invert(const Deconvolver *deconvolver, size_t size)
{
    const size_t bins = fft_bins(size);
    const double step_hz = deconvolver->sweep.rate_hz / (double)size;
    const Band band = deconvolver->sweep.band;
    Complex *spectrum = NEW(Complex, bins);
    fft_forward(deconvolver->samples, deconvolver->sweep.frames, size, spectrum);
    if (sweep_is_impulse(&deconvolver->sweep))
        return spectrum;
    if (deconvolver->sweep.is_sequence) { /* it is correlated, not divided */
        const size_t period = deconvolver->sweep.frames;
        const double power = energy(deconvolver->samples, period) * (double)(period + 1) / (double)period;
        for (size_t k = 0; k < bins; k++)
            spectrum[k] = conj(spectrum[k]) / power;
        return spectrum;
    }
    double most = 0, most_near_top = 0;
    for (size_t k = 0; k < bins; k++) {
        most = fmax(most, complex_power(spectrum[k]));
        if ((double)k * step_hz > 0.9 * band.high_hz)
            most_near_top = fmax(most_near_top, complex_power(spectrum[k]));
    }
    for (size_t k = 0; k < bins; k++) {
        const double hz = (double)k * step_hz, weight = band_weight(band, hz);
        const double edge = 0.01 * (1 - weight) * (hz < band.low_hz ? most : most_near_top);
        spectrum[k] =
            weight * conj(spectrum[k]) / (complex_power(spectrum[k]) + 1e-10 * most + edge + 1e-300);
    }
    return spectrum;
}

static const Inverse *inverse_for(Deconvolver *deconvolver, size_t frames)
{
    const size_t size = fft_size(max_size(frames, deconvolver->sweep.frames));
    g_mutex_lock(&deconvolver->lock);
    Inverse *inverse = deconvolver->inverses;
    while (inverse && inverse->size != size)
        inverse = inverse->next;
    if (!inverse) {
        inverse = NEW(Inverse, 1);
        *inverse = (Inverse){size, invert(deconvolver, size), deconvolver->inverses};
        deconvolver->inverses = inverse;
    }
    g_mutex_unlock(&deconvolver->lock);
    return inverse;
}

Response deconvolve(Deconvolver *deconvolver, const double *recording, size_t frames)
{
    const Inverse *inverse = inverse_for(deconvolver, frames);
    const size_t size = inverse->size, bins = fft_bins(size);
    Complex *spectrum = memory_resize(NULL, bins, sizeof *spectrum);
    fft_forward(recording, frames, size, spectrum);
    for (size_t k = 0; k < bins; k++) { /* C's own product looks for infinities, and takes thrice as long */
        const Complex a = spectrum[k], b = inverse->bins[k];
        __real__ spectrum[k] = creal(a) * creal(b) - cimag(a) * cimag(b);
        __imag__ spectrum[k] = creal(a) * cimag(b) + cimag(a) * creal(b);
    }
    fft_inverse(spectrum, size, (double *)spectrum, size); /* the result takes the spectrum's memory */
    return (Response){size, (double *)spectrum};
}

void response_free(Response *response)
{
    free(response->samples);
    *response = (Response){0};
}

void response_cut(const Response *response, long first, size_t count, double *samples)
{
    const long size = (long)response->size;
    for (size_t at = (size_t)((first % size + size) % size), done = 0; done < count; at = 0) {
        const size_t part = min_size(count - done, response->size - at);
        memcpy(samples + done, response->samples + at, part * sizeof *samples);
        done += part;
    }
}

double deconvolver_noise_gain(Deconvolver *deconvolver, size_t frames, Band band)
{
    const Inverse *inverse = inverse_for(deconvolver, frames);
    const double per_hz = (double)inverse->size / deconvolver->sweep.rate_hz;
    const size_t last = min_size((size_t)(band.high_hz * per_hz), inverse->size / 2);
    const size_t first = min_size((size_t)(band.low_hz * per_hz), last);
    return energy((const double *)(inverse->bins + first), 2 * (last - first + 1)) /
           (double)(last - first + 1);
}

static double energy_around(const Response *response, double lag, size_t before, size_t count)
{
    OWNED double *part = NEW(double, count);
    response_cut(response, lround(lag) - (long)before, count, part);
    return energy(part, count);
}

double response_distortion_percent(const Response *response, size_t peak, double growth_frames,
                                   double rate_hz)
{
    /* The stretch fits between the fifth harmonic and the fourth. */
    const size_t count = (size_t)fmin(0.008 * rate_hz, growth_frames * log(5.0 / 4)) + 1, before = count / 5;
    const double linear = energy_around(response, (double)peak, before, count);
    const double noise = energy_around(response, (double)peak - growth_frames * log(2) / 2, before, count);
    double harmonics = 0;
    for (int k = 2; k <= 5; k++)
        harmonics += energy_around(response, (double)peak - growth_frames * log(k), before, count) - noise;
    return linear > 0 ? 100 * sqrt(fmax(harmonics, 0) / linear) : 0;
}
