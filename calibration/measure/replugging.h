/* Headphones that borrow the outputs of the loudspeakers. The microphones tell which of the two is plugged
 * in. */
#pragma once

#include "rig/rig.h"

bool headphones_share_outputs(const Config *config); /* with a loudspeaker or the loopback */

/* Plays a very quiet sweep on each shared output, and fails where headphones on the ears play it. */
bool replugging_check_loudspeakers(Rig *rig, const Config *config, Error *error);

/* The opposite, at a level that has been found safe. */
bool replugging_check_headphones(Rig *rig, const Config *config, double level_dbfs, Error *error);
