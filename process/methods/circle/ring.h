/* What the methods for rings share (Ajdler 2008). */
#pragma once

#include "core/hrir_set.h"
#include "core/signal/fft.h"
#include "core/signal/matrix.h"
#include "core/sphere/circle.h"

/* The measured responses in their order around the circle. */
typedef struct {
    Circle circle;
    HrirSet set;
    double *angles_deg;
    double widest_gap_deg;
} Ring;

/* True where the measured directions go evenly enough around a circle that holds the wanted ones too, so
 * that a method for rings is the best choice. */
bool ring_suits(const HrirSet *sparse, const Direction *wanted, size_t count);

/* Refuses measured directions that are no ring, and wanted ones that lie off it. */
bool ring_new(const HrirSet *sparse, const HrirSet *dense, Ring *ring, Error *error);
void ring_free(Ring *ring);

/* Up to here the periodic sinc is better than alignment. */
double ring_crossover_hz(const Ring *ring);

/* The Fourier series of each column of `values`, which has the ring's rows. Its rows are the mean, then the
 * cosine and the sine of each multiple of the angle, all with a mean square of 1. */
Matrix ring_series(const Ring *ring, const Matrix *values);

/* Fills `dense` by the periodic sinc (section 4.1). */
void ring_sinc(const Ring *ring, HrirSet *dense);

/* Gives, for each bin, how far the phase turns from one response to its next neighbour. `cross` is the
 * neighbour's spectrum times the conjugate of this one's. `turn_rad` comes filled with the phase of the
 * delay at the peak of their cross-correlation. */
typedef void PhaseTurn(const Complex *cross, size_t bins, size_t first_bin, double bin_hz, double *turn_rad);

/* Fills `dense` from the four nearest responses, aligned in phase; the phase is interpolated apart from them
 * (section 3.3). Below `crossover_hz` the sinc is used. Without `refine`, the alignment is by delay alone. */
void ring_aligned(const Ring *ring, double crossover_hz, PhaseTurn *refine, HrirSet *dense);
