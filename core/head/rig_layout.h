/* Which loudspeaker played each take of a set, and how far the table had turned. */
#pragma once

#include "core/head/cue_set.h"

typedef struct {
    size_t loudspeaker_count;
    Direction *places;    /* of the loudspeakers, for a head at the table's zero */
    size_t *loudspeakers; /* for each take */
    double *turned_deg;   /* for each take: what the table added to its azimuth, through whole turns too */
    bool by_elevation;    /* nobody named the loudspeakers, so each elevation stands for one */
} RigLayout;

RigLayout rig_layout_new(size_t takes, size_t loudspeakers); /* all zero */

/* For a set that states only its directions: an arc in front, and a table. One that was not
 * `measured` as it stands, or whose elevations are too many for an arc, gets one loudspeaker. */
RigLayout rig_layout_guess(const CueSet *set, bool measured);

void rig_layout_free(RigLayout *layout);

/* How many takes each loudspeaker played. The caller frees it. */
size_t *rig_layout_take_counts(const RigLayout *layout, size_t takes);
