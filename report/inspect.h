/* What can be told from a set of responses alone, without the takes behind it. */
#pragma once

#include "core/hrir_set.h"

double inspect_late_share(const HrirSet *set); /* of the energy, in the last tenth of the responses */

enum { COVERED_WITHIN_DEG = 30, GUESSED_BEYOND_DEG = 45 };

typedef struct {
    double covered_share; /* of the sphere, near a direction of the HRTF */
    double guessed_share; /* of what is covered, far from any measured direction */
} Coverage;

/* Where `measured` is NULL, nothing counts as guessed. */
Coverage inspect_coverage(const HrirSet *hrtf, const HrirSet *measured);
