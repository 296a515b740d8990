/* When a sound reaches each ear, and the delay between the two. */
#pragma once

#include "core/sound.h"

/* Of a response that holds the direct sound alone, from its first frame. */
double ear_onset_s(const double *response, size_t taps, double rate_hz);

/* Negative: the left ear is first. */
double interaural_delay_s(const double *left, const double *right, size_t taps, double rate_hz);

/* Both ears' onsets, from the first frame of a response with the room in it, whose sound arrives within 3 ms
 * of `near_frame`. */
void direct_onsets_s(const Sound *ears, long near_frame, double onsets_s[2]);

/* The delay by the phase between the ears, for the direct sound of a loudspeaker that has not been divided
 * out. Its ringing can move an onset by 0.2 ms from one direction to the next, but is the same at both ears.
 */
double interaural_phase_delay_s(const Sound *ears);
