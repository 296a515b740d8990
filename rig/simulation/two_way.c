#include "rig/simulation/two_way.h"

#define WOOFER_RADIUS_M 0.06
#define TWEETER_RADIUS_M 0.015

/* The woofer's acoustic centre, from the tweeter's. */
#define WOOFER_PLACE_M ((Vector){-0.02, 0, -0.11})

static Complex reciprocal(Complex value)
{
    return conj(value) / complex_power(value);
}

/* Off its axis a driver falls by 6 dB an octave, from where the wavelength is its circumference at 90
 * degrees. */
static Complex beam(double wavenumber, double radius_m, Vector way)
{
    return reciprocal(1 + I * (wavenumber * radius_m * (1 - way.x)));
}

void two_way_radiate(const Config *config, Vector way, size_t size, Complex *spectrum)
{
    if (!loudspeakers_are_two_way(config))
        return;
    const double bin_hz = config->audio.rate_hz / (double)size;
    const double bin_wavenumber = 2 * M_PI * bin_hz / config_speed_of_sound_m_s(config);
    const Complex step = cexp(I * (bin_wavenumber * vector_dot(WOOFER_PLACE_M, way)));
    Complex woofer_lead = 1;
    for (size_t k = 0; k < fft_bins(size); k++) {
        /* A crossover of the fourth order, from two Butterworth filters in a row (Linkwitz 1976). */
        const double x = (double)k * bin_hz / config->simulation.crossover_hz;
        const double wavenumber = (double)k * bin_wavenumber;
        const Complex low_pass = reciprocal(1 - x * x + I * (M_SQRT2 * x));
        spectrum[k] *= low_pass * low_pass *
                       (woofer_lead * beam(wavenumber, WOOFER_RADIUS_M, way) +
                        x * x * x * x * beam(wavenumber, TWEETER_RADIUS_M, way));
        woofer_lead *= step;
    }
}
