/* The responses as they were deconvolved: without window, reference or low extension. */
#pragma once

#include "core/hrir_set.h"
#include "impulse/measurement.h"

/* There must be a measurement. The attributes are those of `measured` that still hold. */
HrirSet raw_responses(const Measurements *good, const HrirSet *measured);
