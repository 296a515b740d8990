/* Ties a tracker's log to a recording that was started by another hand. */
#pragma once

#include <stdbool.h>

#include "impulse/place/round.h"

typedef struct {
    size_t count; /* at least 2 */
    const double *times_s;
    const Rotation *sensor;
} SensorLog;

typedef struct {
    Rotation mean;
    double wander_deg; /* from that; INFINITY where the log does not cover the time */
} HeldPose;

HeldPose log_held_pose(const SensorLog *log, double middle_s, double duration_s);

/* What must be added to the takes' times, which are their sweeps' middles, to give the log's. Every take must
 * have its delay. NAN where the log is too short to hold half of them. */
double log_offset_s(const SensorLog *log, const PosedTake *takes, size_t count, double sweep_s);
