/* What a measurement should look like, from its source and from the others of its session. */
#pragma once

#include "impulse/measurement.h"
#include "impulse/quality/observe.h"

#define LEVEL_TOLERANCE_DB 12.0

/* The median of the measurements so far. */
typedef struct {
    size_t voters;
    double value;
} Consensus;

typedef struct {
    double min_snr_db;
    bool head_absent;     /* the reference itself is being measured */
    bool repeat_check;    /* its timing and level are left to a comparison with the take that it repeats */
    Consensus lateness_s; /* see measurement_lateness_s() */
    Consensus level_db;   /* see measurement_level_db() */
} QualityContext;

/* In the lowest octave, against the reference. */
double measurement_level_db(const Measurement *measurement);

bool direction_is_aside(Direction direction); /* so far that the ears must tell the side */

/* Whether a sound from `heard` is sure to be on the wrong side for a take of `planned`. */
bool side_would_fail(Direction planned, Direction heard);

/* These two need no response. */
bool level_fits(const QualityContext *context, const Measurement *measurement);
bool arrival_fits(const QualityContext *context, const Measurement *measurement);

/* The first thing that is wrong with a measurement whose figures are filled in. */
Fault fault_in_context(const QualityContext *context, const Measurement *measurement,
                       const Observation *seen);

/* One ear hears the sweep, and the other next to nothing. Its crackle is then no burst of noise. */
bool has_dead_ear(const Observation *seen);
