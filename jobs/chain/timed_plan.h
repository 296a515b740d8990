/* The plan that leaves the least error after a given time in the chair. */
#pragma once

#include "acquire/plan/timing.h"
#include "core/sphere/grids/generator.h"

typedef struct Planner Planner;

typedef struct {
    const Config *config;
    Readiness readiness;
    double seated_s; /* NAN for the usual time on this rig */
} Budget;

/* `planner` must choose from route_reachable(). Refuses a time in which no plan fits. */
bool timed_plan(const Budget *budget, const Planner *planner, Route *route, Error *error);

/* The highest order of a Gaussian or an extremal grid that fits, on the stops and loudspeakers nearest to it.
 */
bool timed_grid(const Budget *budget, const GridGenerator *generator, Route *route, int *order, Error *error);

/* Either, as [plan] grid asks. */
bool timed_plan_of_config(const Config *config, Readiness readiness, Route *route, Error *error);

/* With the spacing that the route would get. */
RouteCost budget_cost(const Budget *budget, const Route *route);
