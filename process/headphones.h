/* From several seatings of a pair of headphones to the filter that flattens them. */
#pragma once

#include "core/hrir_set.h"

#define SEATING_OUTLIER_DB 3.0
#define SIDES_MISMATCH_DB 3.0

/* For each seating, how far its worst octave up to 6 kHz lies from the median of all. The caller frees them.
 */
double *seating_deviations_db(const HrirSet *seatings);

/* The mean level of one side from 200 Hz to 2 kHz, and by how much the left one is louder than the right, as
 * far as that is not the microphones'. */
double seatings_level_db(const HrirSet *seatings, size_t ear);
double seatings_imbalance_db(const HrirSet *seatings);

/* Notes in their attributes what the filter must know: how high the sweeps went, and by how much the right
 * microphone is known to be more sensitive. */
void seatings_describe(HrirSet *seatings, double highest_hz, double right_gain_db);

/* One pair of responses: minimum-phase, and never above 0 dB. It takes peaks down, but fills no dip narrower
 * than a third of an octave, since those move with each seating. */
HrirSet headphone_filter(const HrirSet *seatings);
