#include "core/sphere/rigid_sphere.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

/* Past this order the terms of the series are under 1e-9. */
static size_t orders_needed(double ka)
{
    return (size_t)(ka + 8 * cbrt(ka)) + 6;
}

/* (2n + 1) i^(n-1) / (ka^2 h'_n(ka)), with the Hankel function of the second kind, as the FFT's sign asks. */
static void fill_modes(double ka, Complex *modes)
{
    Complex previous = cexp(-I * ka) / ka, hankel = I * previous, turn = -I; /* of the orders -1 and 0 */
    for (size_t n = 0; n < orders_needed(ka); n++) {
        const double order = (double)n;
        const Complex slope = previous - (order + 1) / ka * hankel;
        modes[n] = (2 * order + 1) * turn / (ka * ka * slope);
        const Complex next = (2 * order + 1) / ka * hankel - previous;
        previous = hankel;
        hankel = next;
        turn *= I;
    }
}

RigidSphere rigid_sphere_new(double radius_m, double rate_hz, size_t size)
{
    const double ka_per_bin = 2 * M_PI * rate_hz / (double)size * radius_m / SPEED_OF_SOUND_M_S;
    const size_t bins = fft_bins(size), orders = orders_needed(ka_per_bin * (double)(bins - 1));
    RigidSphere sphere = {bins, orders, NEW(Complex, bins * orders)};
    for (size_t k = 0; k < bins; k++) {
        const double ka = ka_per_bin * (double)k;
        if (ka < 1e-9)
            sphere.modes[k * orders] = 1;
        else
            fill_modes(ka, sphere.modes + k * orders);
    }
    return sphere;
}

void rigid_sphere_spectrum(const RigidSphere *sphere, Direction ear, Direction source, Complex *spectrum)
{
    const double cosine = vector_dot(direction_vector(ear), direction_vector(source));
    OWNED double *legendre = NEW(double, sphere->orders + 1);
    legendre[0] = 1;
    legendre[1] = cosine;
    for (size_t n = 1; n < sphere->orders; n++) {
        const double order = (double)n;
        legendre[n + 1] = ((2 * order + 1) * cosine * legendre[n] - order * legendre[n - 1]) / (order + 1);
    }
    for (size_t k = 0; k < sphere->bins; k++) {
        const Complex *modes = sphere->modes + k * sphere->orders;
        Complex sum = 0;
        for (size_t n = 0; n < sphere->orders; n++)
            sum += modes[n] * legendre[n];
        spectrum[k] = sum;
    }
}

void rigid_sphere_free(RigidSphere *sphere)
{
    free(sphere->modes);
    *sphere = (RigidSphere){0};
}
