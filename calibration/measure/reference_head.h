/* Whether a reference was taken with the microphones in somebody's ears. */
#pragma once

#include "core/head/cue_set.h"

/* `heard` has each loudspeaker's place, and its raw response there. */
bool reference_has_head(const CueSet *heard);
