/* The Gaussian-process estimator as a whole. estimator.c lists its steps. */
#pragma once

#include "core/hrir_set.h"
#include "formats/prior.h"
#include "process/estimate.h"

/* Fills the responses of `dense`, and its expected errors where `estimate` comes back known. `measured` has
 * no direction twice, and `prior` may be NULL. */
void gp_estimate(const HrirSet *measured, const Prior *prior, HrirSet *dense, ErrorEstimate *estimate);

/* Gives another method's result its expected errors. The truth scatters around the fit by gp, so the distance
 * from that fit adds to its error as a power. */
void gp_estimate_other(const HrirSet *measured, const Prior *prior, HrirSet *dense, ErrorEstimate *estimate);
