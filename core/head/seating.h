/* How the head really sat and the table really turned, from the delays between the ears. */
#pragma once

#include "core/head/cue_set.h"

/* Good heads of two laboratories scatter by 0.7% in the gearing, by 1 to 3° in the yaw and by 3° in the roll.
 */
#define GOOD_GEARING 0.04
#define GOOD_YAW_DEG 7.5
#define GOOD_ROLL_DEG 8.5
#define GOOD_OFFSET_S 50e-6 /* one ear is later from all round by 7 µs, and by 18 in the worst of 58 */

typedef struct {
    double gearing;  /* how far the table turned for each degree that was stated */
    double yaw_deg;  /* the head was turned to its right */
    double roll_deg; /* it leant to its left */
} Seating;

#define SEATED_AS_STATED ((Seating){.gearing = 1})

typedef struct {
    Seating best;
    Seating sure;           /* only what is well settled, and lies beyond the spread of good heads */
    double scale, offset_s; /* of this head's delays against the usual one's */
    double miss_s;          /* the median of what is left */
    double cost;            /* by which fits of one set compare */
    double sure_offset_s;   /* 0 unless it is as sure */
} SeatingFit;

/* `turned_deg` is the part of each azimuth that a table gave, through whole turns too. */
SeatingFit seating_fit(const CueSet *set, const Direction *directions, const double *turned_deg);

/* Where nobody says how a table turned: the way through the azimuths that suits the delays best. The caller
 * frees it. */
double *seating_guess_turns(const CueSet *set);

/* Where a source really was, as seen from the head. */
Direction seating_direction(Seating seating, Direction stated, double turned_deg);

/* Twice the negative log-likelihood, but for a constant, of a delay for a source that really was there. */
double seating_delay_cost(const SeatingFit *fit, Vector direction, double itd_s);
