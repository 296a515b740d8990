/* [plan] target: the order of the plan, what to expect of it, and the fit that tells a session when to stop.
 */
#pragma once

#include "acquire/plan/timing.h"
#include "formats/calibration/reference.h"
#include "formats/prior.h"

typedef struct Planner Planner;

/* Chooses among `plan`, with the config's prior if it has one. */
bool planner_of_config(const Config *config, const Grid *plan, Prior *prior, Planner *planner, Error *error);

/* Puts a planned route into rounds, where the config has a target. */
bool target_order(const Config *config, Route *route, Error *error);

typedef struct {
    size_t directions; /* 0 where the whole plan is not enough */
    double duration_s;
} TargetStop;

typedef struct {
    TargetStop usual, hard; /* for a usual head, and for one that is hard to predict */
    double whole_db; /* the lowest target that a usual head meets; only where it does not meet this one */
} TargetForecast;

bool target_forecast(const Config *config, const Route *route, const SweepSpacing *spacing,
                     Readiness readiness, TargetForecast *forecast, Error *error);

/* For RunOptions. Fits the takes so far without writing or warning of anything. `reference` may be NULL. */
bool target_fit(const Session *session, const Reference *reference, FitRecord *fit, Error *error);
