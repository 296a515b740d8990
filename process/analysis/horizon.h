/* Interaural cues and loudness around the horizon. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/rigid_sphere.h"
#include "process/loudness.h"

typedef struct {
    Direction direction;
    double itd_s, ild_db; /* as in core/signal/cues.h */
    Loudness loudness;    /* of white noise */
} HorizonPoint;

typedef struct {
    size_t count;
    HorizonPoint *points;
    bool interpolated;
} Horizon;

/* From the measured directions where enough of them lie on the horizon, and from ear-aligned harmonics
 * otherwise. A set that is one other circle, or has only a few directions, gives its own directions. */
Horizon horizon_of(const HrirSet *set, const Head *head);
void horizon_free(Horizon *horizon);
