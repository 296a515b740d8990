/* Holds a set's levels against the usual head's, for any directions that they might have come from.
 * Each ear's mean over the set is left out, and with it the sound of the microphone and the ear canal.
 * Costs are negative log-likelihoods, but for a constant. */
#pragma once

#include "core/head/usual_head.h"

typedef struct {
    size_t count, bands;
    Matrix heard;     /* a row for each take and ear, in the usual head's independent parts */
    Matrix harmonics; /* of the usual head, likewise */
} Likeness;

Likeness likeness_new(const CueSet *set, Pinnae pinnae);
void likeness_free(Likeness *likeness);

/* A row for each direction and ear. */
Matrix likeness_expected(const Likeness *likeness, const Direction *directions, size_t count);

/* Of a take, whose two rows begin at `heard`. `expected` is NULL where they are misses already. */
double likeness_take_cost(const Likeness *likeness, const double *heard, const double *expected);

/* The mean over the takes. Those that `pools` gives one number, up to their count, share the ears' means; all
 * do where it is NULL. */
double likeness_cost(const Likeness *likeness, const Direction *directions, const size_t *pools);

/* What was heard less each ear's own mean, so that it can be held against any direction's expected rows. */
Matrix likeness_uncoloured(const Likeness *likeness, const Direction *directions);
