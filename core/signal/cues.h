/* Cues as the literature defines them, by which fits are made and compared. A take or a set is read by
 * core/head/interaural.h. */
#pragma once

#include <stddef.h>

/* In samples: the low-passed onset at -20 dB (Ben-Hur 2019, section VII). */
double cue_onset(const double *response, size_t taps, double rate_hz);

typedef enum { LAG_WHOLE, LAG_FRACTIONAL } LagPrecision;

/* The peak of the cross-correlation of the envelopes below 3 kHz. Negative: the left ear is first. */
double cue_itd_s(const double *left, const double *right, size_t taps, double rate_hz,
                 LagPrecision precision);

/* The ratio of the energies. Positive: the left ear is louder. */
double cue_ild_db(const double *left, const double *right, size_t taps);
