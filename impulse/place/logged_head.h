/* A free head whose poses were logged by one device, and whose sweeps were recorded by another. */
#pragma once

#include "impulse/place/log_time.h"
#include "impulse/place/solve.h"

enum { LEAST_LOGGED_TAKES = 24 }; /* about twice the solver's unknowns */

typedef struct {
    SensorLog log;
    double sweep_s, distance_m;
    double tolerance_deg; /* of the head's movement during a sweep */
    double offset_s;      /* about the log's time at the start of the recording; NAN where nobody has said */
    bool mirrored;        /* the user has said so, and will have left and right of the directions exchanged */
} LoggedSweeps;

/* Places takes that have their onsets, and the times of their sweeps' middles, as one round. Drops those in
 * which the head moved. `*offset_s` is the log's time at the start of the recording. */
bool logged_head_place(const LoggedSweeps *sweeps, FreeHead *head, double *offset_s, Error *error);
