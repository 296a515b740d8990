/* When a sound reaches the ears of a spherical head. Those of the usual head are in usual_head.h. */
#pragma once

#include "core/signal/matrix.h"
#include "core/sphere/rigid_sphere.h"

/* Relative to the centre (Woodworth). */
double head_arrival_s(const Head *head, size_t ear, Direction source);

/* The same at the place of each ear, with the head absent (Ben-Hur 2019, eq. 13): [direction][ear]. */
Matrix ear_delays(const Head *head, const Direction *directions, size_t count);

/* The sphere with opposite ears whose delays (Woodworth) fit best. An interaural delay is negative where the
 * left ear is first. A few wild ones do no harm, and what the directions leave open stays as in NOMINAL_HEAD.
 */
Head head_fit_delays(const Direction *directions, const double *itds_s, size_t count);

enum { SMOOTH_ITD_TERMS = 7 };

/* For fits that move the directions too. Woodworth's delay has a cusp at each ear, which made those of a free
 * head worse on eight measured heads: 3.2 degrees against 2.7. Each of `x` counts from the usual head in
 * steps of its spread among people. */
double smooth_itd_s(const double x[SMOOTH_ITD_TERMS], Vector source);
