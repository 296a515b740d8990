/* One round of a free head: from a ritual, for as long as the tracker and the loudspeaker stay as they are.
 */
#pragma once

#include <stdbool.h>

#include "core/posture.h"
#include "core/sphere/rotation.h"

typedef struct {
    size_t number; /* the caller's */
    size_t round;
    Posture posture;
    double time_s;
    Rotation sensor; /* into the tracker's world, whose z is up */
    double itd_s;    /* the left ear's onset less the right's; NAN where the take does not tell */

    /* These tell the distance. The onsets follow `tick` by a steady clock of any rate. */
    double left_onset_s, tick;
    bool new_clock; /* it need not be that of the take before */
} PosedTake;

typedef struct {
    double distance_m, elevation_deg; /* of the loudspeaker, from the head that faces it */
    double stated_elevation_deg;      /* NAN where nobody knows */
    Rotation mount;                   /* from the head into the sensor */
    bool reordered; /* its takes' poses were read in the wrong order, and have been put right */
    double start_s;
    double azimuth_deg, drift_deg_min, bend_deg_min2; /* of the loudspeaker in the tracker's world, in time */
} Round;

#define LEAST_NOD_DEG 12.0
#define NEAREST_TO_FREE_HEAD_M 0.5

/* Gives a round its first mount and azimuth, from the two poses that open it. */
void round_begin(Round *round, const PosedTake *facing, Rotation nodding);

/* In a room whose front is the loudspeaker. */
Rotation round_head_pose(const Round *round, double time_s, Rotation sensor);

/* From the centre of a head in that pose to the loudspeaker, in metres along the head's axes. */
Vector round_way_m(const Round *round, Rotation head);

/* How much nearer to the loudspeaker a head in that pose is for leaning towards it. */
double round_leaned_m(const Round *round, Rotation head);
