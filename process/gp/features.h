/* What the regressions see of a set: a row for each site. */
#pragma once

#include "core/hrir_set.h"
#include "core/signal/fft.h"
#include "core/signal/matrix.h"
#include "formats/prior.h"

/* The interaural cues are those of the site's ear over the other, so that the two ears mirror each other. */
enum { CUE_ONSET_S, CUE_ITD_S, CUE_ILD_DB, CUES };

#define AUDIBLE_HZ 20000.0

PriorCues *cues_measure(const HrirSet *set); /* one for each direction, for the caller to free */
void cues_at_ear(const PriorCues *cues, size_t ear, double values[CUES]);

/* The cues of a usual head, at a site. */
void cues_of_usual_head(Vector site, double values[CUES]);

/* The level of an average spherical head at a site, without its ripples, added `times` to a row. */
void add_head_shadow(Vector site, double bin_hz, double times, double *levels_db, size_t bins);

/* What the usual head has over that sphere, less what it has from all round, added likewise. */
void add_pinna_and_torso(Vector site, double bin_hz, double times, double *levels_db, size_t bins);

/* A power that is negligible in this set, and keeps the level of silence finite. */
double floor_power(const HrirSet *set);

void spectrum_levels(const Complex *spectrum, size_t bins, double floor, double *levels_db);

/* The levels at multiples of any frequency. */
Matrix levels_at(const HrirSet *set, double bin_hz, size_t bins);

/* A row of levels at other frequencies, by straight lines. `step` is in the bins of `levels_db`. */
void levels_resample(const double *levels_db, size_t bins, double step, double *result, size_t result_bins);
