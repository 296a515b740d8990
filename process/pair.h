/* Two HRTFs, made comparable. */
#pragma once

#include "core/hrir_set.h"

/* Two sets with the same directions, rate and length. */
typedef struct {
    HrirSet truth, other;
} Pair;

/* Matches each direction of `truth` with the nearest of `other`, where that lies within the tolerance.
 * `other` takes the rate of `truth`, and the shorter responses are padded. Refuses where none matches. */
bool pair_new(const HrirSet *truth, const HrirSet *other, double tolerance_deg, Pair *pair, Error *error);
void pair_free(Pair *pair);
