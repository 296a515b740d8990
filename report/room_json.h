/* The room that the page's listening can add to a set. */
#pragma once

#include <jansson.h>

#include "core/hrir_set.h"

enum { ROOM_SAMPLES = 180000 }; /* the most that it adds to the page: 0.3 s at 48 kHz */

/* The studio's reflections through `head`, for a few azimuths. JSON's null where the set has a room of its
 * own, or too few directions for reflections to come from. */
json_t *room_json(const HrirSet *head);
