/* Sweeps: our own is the synchronised exponential one (Novak 2015). */
#pragma once

#include <stdbool.h>

#include "core/sound.h"

typedef struct {
    double low_hz, high_hz;
} Band;

enum { SWEEP_POINTS = 65 };

/* One sweep as it was played. */
typedef struct {
    const double *samples; /* borrowed */
    size_t frames;
    double rate_hz;
    Band band;
    double growth_s;                /* NAN unless it rises exponentially */
    bool rises;                     /* from the bottom of its band to the top, as noise or a click do not */
    double passing_s[SWEEP_POINTS]; /* at equal steps in octaves over the band, where it rises */
    bool is_sequence; /* it is one period of a maximum-length sequence; see impulse/sequence.h */
} Sweep;

/* `sound` is from sweep_new(). */
Sweep sweep_of(const Sound *sound, Band band, double growth_s);

/* `sound` is one channel of which only the band is known. */
Sweep sweep_examine(const Sound *sound, Band band);

/* A single frame stands for the sweep where the recordings are impulse responses already. */
static inline bool sweep_is_impulse(const Sweep *sweep)
{
    return sweep->frames == 1;
}

/* When the sweep passes a frequency, and the reverse. Both stop at the edges of the band. */
double sweep_passing_s(const Sweep *sweep, double hz);
double sweep_frequency_hz(const Sweep *sweep, double time_s);

/* What a recording of `frames` holds of the sweep, if that reaches the ears from `arrival_frame` on. */
Band sweep_band_heard(const Sweep *sweep, double arrival_frame, size_t frames);

/* The time in which the frequency grows by the factor e: the nearest that keeps the harmonics in phase.
 * Harmonic k arrives growth * ln k before the linear response. */
double sweep_growth_s(Band band, double duration_s);

double sweep_duration_s(Band band, double growth_s);

/* At full scale, faded at both ends, and rounded to floats as it is played and stored. */
Sound sweep_new(Band band, double growth_s, double rate_hz);

/* How much of a response is trusted at a frequency: 1 within the band, falling smoothly to 0 at its edges. */
double band_weight(Band band, double hz);
double band_top_weight(Band band, double hz); /* the upper edge alone */
