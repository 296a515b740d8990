/* Faults of gain and colour that show once the usual head is taken out of a set. */
#pragma once

#include "core/head/rig_layout.h"

/* These take the directions that the takes really came from. */

/* By how much the left ear is too loud; 0 within the spread of good heads, or where the set cannot tell. */
double colour_imbalance_db(const CueSet *set, const Direction *directions);

typedef struct {
    bool found;
    size_t loudspeaker;
    bool in_highs; /* or else around 1 kHz */
    double over_others_db;
} OddLoudspeaker;

OddLoudspeaker colour_odd_loudspeaker(const CueSet *set, const RigLayout *layout,
                                      const Direction *directions);

/* Takes out what each loudspeaker adds to both ears in all its takes, as a reference would have. A take whose
 * loudspeaker played too few for that is not `evened` afterwards. */
void colour_even_loudspeakers(CueSet *set, const RigLayout *layout, const Direction *directions,
                              bool *evened);

/* Whether the set was divided by references that had the head in them. It is then flat where they were. */
bool colour_is_divided_by_head(const CueSet *set, const RigLayout *layout, const Direction *directions);
