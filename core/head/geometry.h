/* Holds a set against the usual head: what its sound puts right, and the faults that it cannot settle.
 * It has no opinion on too few directions, and only a little on a head without pinnae, such as a sphere. */
#pragma once

#include "core/head/colour.h"
#include "core/head/contradiction.h"
#include "core/head/wiring.h"

typedef enum {
    GEOMETRY_SOUND,
    GEOMETRY_NO_DELAY,       /* between the ears, though the sources at the side are shaded */
    GEOMETRY_UNRELATED,      /* the delays follow the directions in no reading of them */
    GEOMETRY_LEFT_FOR_RIGHT, /* the ears are swapped, or the azimuths run clockwise */
    GEOMETRY_FRONT_FOR_BACK, /* the azimuths are mirrored, or half a turn out with the ears swapped */
    GEOMETRY_HEAD_IN_REFERENCE,
    GEOMETRY_LOUDSPEAKER, /* one sounds unlike the others */
} GeometryFault;

static inline bool geometry_fault_is_mirror(GeometryFault fault)
{
    return fault == GEOMETRY_LEFT_FOR_RIGHT || fault == GEOMETRY_FRONT_FOR_BACK;
}

typedef struct {
    bool divided;    /* the set is divided by references */
    bool unfinished; /* it will be judged again and again as it grows, so only a sure sign counts */
} GeometryRequest;

typedef struct {
    bool has_opinion; /* the set has a real head's cues */
    GeometryFault fault;
    OddLoudspeaker odd; /* a fault only where references should have evened them */

    /* What the sound settles. All is as stated without an opinion, and with a fault other than a
     * loudspeaker's. */
    Wiring wiring;
    Seating seating;
    double imbalance_db;   /* by which the left ear is too loud */
    double lag_s;          /* by which it is too late */
    Direction *directions; /* of the takes */
} Geometry;

Geometry geometry_judge(const CueSet *set, const RigLayout *layout, GeometryRequest request);
void geometry_free(Geometry *geometry);

bool geometry_moves_directions(const Geometry *geometry, const RigLayout *layout);

/* None where the set has a fault, since the takes then contradict each other anyway. */
Contradictions geometry_contradictions(const Geometry *geometry, const CueSet *set);
