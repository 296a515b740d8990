/* From the planned directions to loudspeakers and turntable angles. */
#pragma once

#include "core/sphere/grid.h"
#include "formats/session/session.h"

/* Follows [plan] grid. Directions out of reach are dropped with a warning from a generated grid, and refused
 * in a file. The targets come in the order that turns the table least. */
bool route_plan(const Config *config, Route *route, Error *error);

/* The same for those directions of a grid that the rig reaches, without a word on the others. */
Route route_through(const Config *config, const Grid *grid);

Grid route_directions(const Route *route);

/* A session on a turntable opens with the target nearest to the table's mark. It closes with the same
 * direction (acquire/closing.h), and the table starts and ends there anyway. */
size_t route_opening(const Route *route);

/* Twins give one direction, half a turn or a whole one apart. It takes a reference to compare the sounds of
 * two loudspeakers. */
bool targets_are_twins(const Config *config, const Target *a, const Target *b, bool has_reference);
size_t route_twin(const Config *config, const Route *route, size_t target,
                  bool has_reference); /* or `target` itself */

/* From this far, the way back to the mark takes longer than getting up. */
#define WORTH_RISING_DEG 90.0

/* Each loudspeaker once, with the table at 0. */
Route route_of_table(const Config *config);

/* The directions that the rig can reach, with the table in steps of about 5 degrees. */
Grid route_reachable(const Config *config);

/* How many targets from `first` on can share one take: in one round, at one angle, on outputs of their own,
 * with no relay. */
size_t route_together(const Config *config, const Route *route, size_t first);

SweepSpacing route_spacing(const Config *config, const Route *route);

typedef struct {
    size_t takes, stops;
    double audio_s;    /* sweeps and tails */
    double sounding_s; /* sweeps alone */
    double travel_deg;
    double total_s;                /* with switching, turning and settling, but no retakes */
    double seated_s;               /* of that; only from session_cost() */
    double stepping_s;             /* the same with a table that stands for each take */
    double turning_s, speed_deg_s; /* of a table that keeps turning, through the takes; else 0 */
} RouteCost;

RouteCost route_cost(const Config *config, const Route *route, const SweepSpacing *spacing);
