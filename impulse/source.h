/* A loudspeaker: where it stands, how it sounds with the head absent, and its time window. */
#pragma once

#include <stdbool.h>

#include "core/sphere/direction.h"
#include "impulse/window.h"

typedef struct {
    const double *responses[2]; /* borrowed, of the two microphones; NULL without a reference */
    size_t frames, origin_frame;
    double level_db, balance_db; /* the microphones' mean; the left over the right */
    bool same_clock;             /* a loopback ties it to the takes, so that absolute delays compare */
    double zero_s;               /* see Measurement */
} SourceReference;

typedef struct {
    Direction direction; /* in the room */
    double distance_m;
    bool distance_known;
    double delay_s; /* until its sound reaches the centre: from the reference, or else from the distance */
    SourceReference reference;
    Window window; /* zero until it is chosen */
} Source;

static inline bool source_has_reference(const Source *source)
{
    return source->reference.responses[0] != NULL;
}
