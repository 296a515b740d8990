/* A subject who turns a free chair with their feet: unevenly, and as the cues say. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/random.h"

typedef struct {
    bool seated; /* false in any session but a free chair's */
    Random random;
    size_t row;             /* of the loudspeaker that gave the last cue */
    double yaw_deg, time_s; /* when the last sound began */
    double speed_deg_s;     /* since then, counter-clockwise */
    double pace_deg_s;      /* the speed that they mean to keep; 0 at rest */
    double wander;          /* of the speed about that, in deviations */
    double stop_deg;        /* how far they go before they stop by themselves */
    bool heedless;          /* of the cue to turn more slowly */
} Swivel;
