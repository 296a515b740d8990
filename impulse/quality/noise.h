/* The noise in a recording, in the octave bands that the quality checks use. */
#pragma once

#include "impulse/deconvolve.h"

enum { MOST_BANDS = 6 };

typedef struct {
    size_t count;
    Band bands[MOST_BANDS];
} Octaves;

/* From 450 Hz, where a few milliseconds can still be resolved, to 16 kHz, as far as the sweep reaches. */
Octaves octaves_within(Band sweep);

/* The mean power of the bins in each band. */
void octaves_power(const Octaves *octaves, const Complex *spectrum, size_t size, double rate_hz,
                   double *powers);

/* The power per sample, in each band, of a stretch that holds only noise. */
void noise_density(const Octaves *octaves, const double *stretch, size_t frames, double rate_hz,
                   double *powers);

/* Whether the noise just before a response's arrival came and went with the sweep, as a codec's does. */
bool noise_clings_to_sweep(const Response *whole, long arrival_frame, Band band, const Sweep *sweep);

typedef struct {
    double steady[MOST_BANDS]; /* the power per sample that the room's steady noise leaves in a response */
    bool early_burst;          /* a burst came while the sweep was still below the bands */
} NoiseSurvey;

/* Looks at one ear of take_crop(). `low_frames` is how long the sweep takes to reach the first band. */
NoiseSurvey noise_survey(const Octaves *octaves, Deconvolver *deconvolver, const Sound *crop, size_t ear,
                         size_t low_frames);
