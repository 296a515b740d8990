/* The room that a config puts around the simulated rig. */
#pragma once

#include <math.h>

#include "core/room/box.h"
#include "formats/config/config.h"

static inline bool room_is_simulated(const Config *config)
{
    return !isnan(config->simulation.reverberation_s);
}

/* Refuses a seat or a loudspeaker outside the walls. */
bool room_build(const Config *config, Room *room, Error *error);
