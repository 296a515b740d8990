/* The angle of a table that turns during a take, in degrees counter-clockwise and never wrapped. */
#pragma once

#include <stddef.h>

enum { TURN_POINTS = 33 };

/* The elevation up to which the sound tells a chair's azimuth. Beyond it, the delays shrink too far. */
#define STEEPEST_TURN_DEG 65.0

typedef enum { WAY_RIGHT = -1, WAY_LEFT = 1 } Way; /* in which a subject turns: the sign of the angle */

static inline const char *way_name(Way way)
{
    return way == WAY_LEFT ? "left" : "right";
}

typedef struct {
    size_t count;           /* 0 where the table stands, and else at least 2 */
    double first_s, last_s; /* in the take's recording; the angles lie evenly between them */
    double angles_deg[TURN_POINTS];
    double wanted_deg; /* the one angle to which the take is corrected */
} Turn;

/* A part of a log of two or more rising times. It is smoothed, since a table reports whole steps, and not
 * quite on time. */
Turn turn_from_log(const double *times_s, const double *angles_deg, size_t count, double first_s,
                   double last_s);

double turn_angle_deg(const Turn *turn, double time_s); /* it stands before its start and after its end */
double turn_mean_deg(const Turn *turn);
double turn_span_deg(const Turn *turn); /* from its lowest angle to its highest */
