/* One head's impulse responses from many directions. Delays are always inside the responses. */
#pragma once

#include "core/attributes.h"
#include "core/sphere/direction.h"

enum { EAR_LEFT, EAR_RIGHT, EARS };

typedef struct {
    size_t count, taps;
    double rate_hz;
    Direction *directions;
    double *distances_m;
    double *samples;           /* [direction][ear][tap] */
    double *expected_error_db; /* for each direction, 0 where it was measured; NULL where not known */
    Attributes attributes;     /* SOFA's global attributes, licence and credits among them */
} HrirSet;

/* Refuses a size past core/limits.h. */
bool hrir_set_check_size(size_t count, size_t taps, Error *error);

/* Silent responses, from the front at 1 m. */
HrirSet hrir_set_new(size_t count, size_t taps, double rate_hz);

/* Silent responses at `directions`, with the rate, attributes and median distance of `model`. */
HrirSet hrir_set_like(const HrirSet *model, const Direction *directions, size_t count, size_t taps);

/* A copy of the given rows, or of the first `count` where `rows` is NULL. */
HrirSet hrir_set_subset(const HrirSet *set, const size_t *rows, size_t count);

bool hrir_set_is_finite(const HrirSet *set);
void hrir_set_free(HrirSet *set);

static inline double *hrir(const HrirSet *set, size_t direction, size_t ear)
{
    return set->samples + (direction * EARS + ear) * set->taps;
}
