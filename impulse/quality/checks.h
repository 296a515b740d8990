/* From a recording whose clock is known to checked measurements. Live and imported takes both go this way. */
#pragma once

#include "impulse/quality/context.h"
#include "impulse/quality/damage.h"
#include "impulse/recording.h"

double recording_peak(const Recording *recording); /* of both ears */

bool samples_are_clipped(const Sweep *played, const double *samples, size_t frames);

/* A dropout or clipping, which spoils every sweep of the recording. `*at_frame` is where a dropout came. The
 * recording may also be of one microphone. */
Fault recording_fault(const Recording *recording, double *at_frame);

/* Fills in the quality of the measurements that were made from `crop`. `fault` is one that the whole
 * recording is known to have. */
void recording_check(const Recording *recording, const Sound *crop, Fault fault,
                     const QualityContext *context, Measurements *found);

/* Deconvolves and checks. */
Measurements recording_measure(const Recording *recording, Fault fault, const QualityContext *context);
