/* A head as a rigid sphere with two points for ears. */
#pragma once

#include "core/signal/fft.h"
#include "core/sphere/direction.h"

typedef struct {
    double radius_m;
    Direction ears[2]; /* left, right */
} Head;

#define NOMINAL_HEAD ((Head){0.0875, {{90, 0}, {270, 0}}})

/* The modes of one sphere at the bins of one FFT size, computed once for any number of directions. */
typedef struct {
    size_t bins, orders;
    Complex *modes; /* [bin][order] */
} RigidSphere;

RigidSphere rigid_sphere_new(double radius_m, double rate_hz, size_t size);

/* The pressure at `ear` for a plane wave from `source`, over that at the centre with the sphere absent
 * (Ben-Hur 2019, eq. 23 and 24). It has no added delay, so the facing ear leads time zero. */
void rigid_sphere_spectrum(const RigidSphere *sphere, Direction ear, Direction source, Complex *spectrum);

void rigid_sphere_free(RigidSphere *sphere);
