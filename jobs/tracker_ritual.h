/* The ritual that shows how a tracker sits on a head in a rig. A free head has its own, led by tones. */
#pragma once

#include "rig/rig.h"

/* Does nothing where the config tells all. The subject faces the front mark before and after. */
bool tracker_ritual(Rig *rig, const Config *config, Error *error);
