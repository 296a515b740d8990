/* The delay that is common to both ears. Takes on one clock hold it. Where each had a clock of its own, or
 * was shifted to its peak, it is lost, and a model of the head gives it back. */
#pragma once

#include "core/clock_choice.h"
#include "impulse/measurement.h"

/* Moves each origin so that the sound reaches the centre when its source's should. Returns how that moment
 * was found, in words, for the caller to free. It may be done again with better directions. */
char *common_delay_settle(const Measurements *measurements, ClockChoice choice);

typedef struct {
    Direction direction;
    double onsets_s[2]; /* on any clock of its own */
    double centre_s;    /* filled in: when the centre was reached */
} TimedTake;

/* By the head that fits the interaural delays, whose radius it returns. */
double common_delay_restore(TimedTake *takes, size_t count);
