/* What the harmonic methods share in following their options. */
#pragma once

#include "core/sphere/harmonic_fit.h"
#include "process/upsample.h"

/* Notes the order in the outcome, and tells the user where the fit is regularised. */
HarmonicFitter fitter_for(const HrirSet *sparse, const UpsampleOptions *options, UpsampleOutcome *outcome);
