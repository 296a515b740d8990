/* Where a response begins. */
#pragma once

#include <stddef.h>

/* Of the highest magnitude. The pinna can make a later peak the highest, and where the body shades the direct
 * sound, so can a reflection. A lower share would take the noise of a poor take for the sound. */
#define ONSET_SHARE 0.12

/* The first frame that reaches that share; of a pair, in either ear and against the louder one. */
size_t onset_frame(const double *response, size_t frames);
size_t pair_onset_frame(const double *left, const double *right, size_t frames);

/* The same search with another share, for what is no direct sound: a pulse that rings before its peak, or the
 * first of several peaks. */
size_t first_frame_reaching(const double *signal, size_t frames, double share);

/* To a fraction of a frame, after a low-pass at 3 kHz. The filter's own delay is taken off, so an impulse
 * begins where it stands. */
double low_passed_onset(const double *response, size_t taps, double rate_hz, double share);
