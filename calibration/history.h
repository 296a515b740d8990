/* The rig over time. A loudspeaker that fades slowly is always close to its last reference. */
#pragma once

#include "formats/calibration/reference.h"

/* The oldest reference in `folder` that fits this rig. False where that is `now` itself. */
bool reference_read_first(const char *folder, const Config *config, bool simulated, const Reference *now,
                          Reference *first);

typedef struct {
    double louder_db, later_s;
    double treble_db; /* against the middle of the band */
    bool reversed;
} LoudspeakerChange;

/* Both references are of one rig. */
LoudspeakerChange loudspeaker_change(const Reference *now, const Reference *earlier, size_t row);

/* Adds a sentence for each part that matters. `since` names the earlier reference. */
void loudspeaker_change_findings(LoudspeakerChange change, const char *since, StringList *findings);
