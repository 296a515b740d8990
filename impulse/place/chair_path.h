/* The azimuths of one turn of a chair, from the sound alone. docs/one-loudspeaker.md has the method. */
#pragma once

#include "core/head/cue_set.h"
#include "impulse/measurement.h"

/* The cues tell the azimuth of the moment at which a sweep passes about this frequency. */
#define CHAIR_HEARD_HZ 2500.0

enum { CHAIR_FEWEST_SWEEPS = 4 }; /* that make a path at all; a whole turn needs far more */

typedef struct {
    double time_s; /* of its sweep's start */
    Cues cues;
    double azimuth_deg; /* never wrapped, so it rises while the chair turns to the right */
    double doubt_deg;
} ChairTake;

typedef struct {
    double elevation_deg;
    double period_s; /* from one sweep to the next, where none is missing */
    size_t count;
    ChairTake *takes;  /* in the order of time */
    size_t spoilt;     /* further sweeps, which failed a check */
    double miss_s;     /* the median of what the path leaves of the delays between the ears */
    double pinna_gain; /* by how much a take fits the usual head better than one without pinnae */
} ChairPath;

ChairTake chair_take(const Measurement *measurement, double time_s);

/* Fills in the azimuths and the last two fields, for one take or more. The chair may go either way, rest, and
 * stop anywhere. */
void chair_path_solve(ChairPath *path);

void chair_path_free(ChairPath *path);
