/* The delay that is common to both ears. Takes on one clock hold it. Where each had a clock of its own, or
 * was shifted to its peak, it is lost, and a model of the head gives it back. */
#pragma once

#include <stdbool.h>

#include "core/sphere/rigid_sphere.h"

typedef enum { CLOCK_AUTO, CLOCK_SHARED, CLOCK_SEPARATE } ClockChoice;

typedef struct {
    Direction direction;
    double onsets_s[2]; /* on any clock of its own */
    double zero_s;      /* on that clock: when the centre would be reached, but for a constant that all takes
                         * share.      NAN where that is not known. */
    double centre_s;    /* filled in: when the centre was reached */
    bool restored;      /* filled in: by the model */
} TimedTake;

/* Returns the head that fits the interaural delays. `step_s` is a frame: takes on one clock move by whole
 * ones. */
Head common_delay_settle(TimedTake *takes, size_t count, ClockChoice choice, double step_s);
