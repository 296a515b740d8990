/* Finds takes that do not belong where they are filed: a wrong loudspeaker, swapped ears, a dead microphone.
 */
#pragma once

#include "core/hrir_set.h"
#include "process/estimate.h"

/* Fills the estimate's list of contradicted directions, worst first. */
void find_contradictions(const HrirSet *measured, ErrorEstimate *estimate);
