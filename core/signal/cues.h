/* When a response begins, and how the two ears differ. */
#pragma once

#include <stddef.h>

/* In samples: where the response, low-passed at 3 kHz and interpolated, first comes within 20 dB of its peak
 * (Ben-Hur 2019, section VII). The filter's own delay is taken off, so an impulse begins where it stands. */
double cue_onset(const double *response, size_t taps, double rate_hz);

typedef enum { LAG_WHOLE, LAG_FRACTIONAL } LagPrecision;

/* The peak of the cross-correlation of the envelopes below 3 kHz. Negative: the left ear is first. */
double cue_itd_s(const double *left, const double *right, size_t taps, double rate_hz,
                 LagPrecision precision);

/* The ratio of the energies. Positive: the left ear is louder. */
double cue_ild_db(const double *left, const double *right, size_t taps);
