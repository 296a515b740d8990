/* Finds where in a recording the sweep lies, and whether it lies there in one piece. */
#pragma once

#include "acquire/deconvolve.h"
#include "formats/session/fault.h"

/* The lag of the first strong response in the two ears, which are channels 0 and 1. */
size_t latency_of_ears(Deconvolver *deconvolver, const Sound *recording, size_t last_lag);

/* The latency to a fraction of a frame. Gives FAULT_LOOPBACK where the channel has no sweep, and
 * FAULT_DROPOUT where its sweep is broken. */
Fault latency_of_loopback(Deconvolver *deconvolver, const Sound *recording, size_t channel, size_t last_lag,
                          double *latency_frames);

/* Whether both ears hold a run of digital zeros between two frames: a dropout that the driver did not report.
 */
bool recording_has_gap(const Sound *recording, double first_frame, double end_frame);
