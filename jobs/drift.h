/* Each loudspeaker against the rig's first reference. */
#pragma once

#include "formats/calibration/reference.h"

/* Adds `first_reference_date` and the rows of `drift`, and warns of loudspeakers that have changed. Adds
 * nothing where `now` is NULL, or is the first. `last` is one that the caller has compared with, or NULL. */
void drift_add(const Config *config, bool simulated, const Reference *now, const Reference *last,
               json_t *json);
