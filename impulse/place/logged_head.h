/* A free head whose poses were logged by one device, and whose sweeps were recorded by another. */
#pragma once

#include "impulse/place/log_time.h"
#include "impulse/place/solve.h"

enum { LEAST_LOGGED_TAKES = 24 }; /* about twice the solver's unknowns */

typedef struct {
    SensorLog log;
    double sweep_s, distance_m;
    double tolerance_deg; /* of the head's movement during a sweep */
} LoggedSweeps;

/* Makes one round of takes that have their onsets, and the times of their sweeps' middles. Gives each its
 * pose and its posture, and drops those in which the head moved. `*offset_s` is the log's time at the start
 * of the recording. */
bool logged_head_begin(const LoggedSweeps *sweeps, FreeHead *head, double *offset_s, Error *error);

/* Once it is placed. Nobody has led this head round, so its poses may leave the directions open. */
bool logged_head_check(const FreeHead *head, Error *error);
