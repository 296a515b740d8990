/* Measures each loudspeaker with the head absent. */
#pragma once

#include "acquire/live/run.h"
#include "impulse/recording.h"

typedef struct {
    StringList failures;
    bool has_head;
} ReferenceOutcome;

void reference_outcome_free(ReferenceOutcome *outcome);

/* Keeps the raw takes as a session in a new, dated folder inside `folder`. Where a loudspeaker gives no good
 * take, or the microphones hear a head, `outcome` says so, and the reference is not to be used. */
bool reference_measure(const Config *config, Rig *rig, const char *folder, RunOptions options,
                       Reference *reference, ReferenceOutcome *outcome, Error *error);

/* From recordings that are there already: add one for each row of the config's table. */
Reference reference_new(const Config *config, bool simulated);
void reference_add(Reference *reference, size_t row, const Recording *recording, double arrival_s);
