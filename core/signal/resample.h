/* Changing the sample rate (libsoxr). */
#pragma once

#include "core/hrir_set.h"

/* Keeps the transfer functions, the interaural delays and the duration. Where the responses begin too early
 * for the resampler's ringing, all get one common delay, and grow by it. */
bool hrir_set_resample(const HrirSet *set, double rate_hz, HrirSet *result, Error *error);
