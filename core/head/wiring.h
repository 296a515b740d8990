/* Which loudspeaker's place each one's takes really came from. */
#pragma once

#include "core/head/likeness.h"
#include "core/head/rig_layout.h"
#include "core/head/seating.h"

typedef struct {
    bool upside_down; /* the elevations count downwards */
    size_t *place_of; /* for each loudspeaker, the one at whose place it stood: itself, unless exchanged */
} Wiring;

Wiring wiring_as_stated(const RigLayout *layout);
bool wiring_is_as_stated(const Wiring *wiring, const RigLayout *layout);
void wiring_free(Wiring *wiring);

/* Where each take came from, by this wiring and this seating. The caller frees them. */
Direction *wiring_directions(const Wiring *wiring, Seating seating, const CueSet *set,
                             const RigLayout *layout);

/* The wiring that is clearly better than the stated one, or else that. `seating` is of the stated one.
 * `caution` multiplies the evidence that is asked for. */
Wiring wiring_find(const CueSet *set, const RigLayout *layout, const Likeness *likeness,
                   const SeatingFit *seating, double caution);
