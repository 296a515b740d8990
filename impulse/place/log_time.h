/* Ties a tracker's log to a recording that was started by another hand. */
#pragma once

#include <stdbool.h>

#include "impulse/place/round.h"

typedef struct {
    size_t count; /* at least 2 */
    const double *times_s;
    const Rotation *sensor;
    bool inverse; /* they turn the world into the sensor */
} SensorLog;

typedef struct {
    Rotation mean;
    double wander_deg; /* from that; INFINITY where the log does not cover the time */
} HeldPose;

HeldPose log_held_pose(const SensorLog *log, double middle_s, double duration_s);

/* The sweeps of a recording that have their delay between the ears. Their times are their middles. */
typedef struct {
    size_t count;
    const PosedTake *takes;
    double sweep_s, step_s; /* the length of one, and the usual time from one to the next */
} HeardSweeps;

enum { MOST_OFFSETS = 6 };

/* Each is what must be added to the sweeps' times to give the log's. */
typedef struct {
    size_t count;
    double offsets_s[MOST_OFFSETS];
} LogOffsets;

/* The offset at which the delays fit best, and then its rivals, which fit about as well: orderly poses come
 * again a few sweeps on. None where the log is too short to hold half of the sweeps. */
LogOffsets log_offsets(const SensorLog *log, HeardSweeps sweeps);

/* The delays fit for as long as each pose was held. Within that, the sweeps lie where the head is stillest.
 */
double log_stillest_offset_s(const SensorLog *log, HeardSweeps sweeps, double near_s);
