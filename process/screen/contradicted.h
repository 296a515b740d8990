/* Finds takes that do not belong where they are filed: a wrong loudspeaker, swapped ears, a dead microphone.
 */
#pragma once

#include "core/hrir_set.h"
#include "process/estimate.h"

/* Fills the estimate's list of contradicted directions, worst first. */
void find_contradictions(const HrirSet *measured, ErrorEstimate *estimate);

/* Adds them to the attributes of a fit, whose own responses are too smooth to show them. */
void record_contradictions(const ErrorEstimate *estimate, HrirSet *fitted);

/* For sets as they were read: those that an earlier fit recorded in `hrtf`, and those found in any
 * `measured`. */
ErrorEstimate known_contradictions(const HrirSet *hrtf, const HrirSet *measured);

void warn_of_contradictions(const ErrorEstimate *estimate);

/* For a set that is handed on as it is. Of a fit or a very dense set, only what is recorded is named. */
void warn_of_contradicted_rows(const HrirSet *set);
