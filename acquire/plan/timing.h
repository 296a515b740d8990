/* How long a whole session takes: its route, and all that a run plays and turns besides. */
#pragma once

#include "acquire/plan/route.h"

/* What is known of a rig before a session. */
typedef struct {
    bool has_level, has_reference;
    double snr_db; /* of its weakest loudspeaker, for a sweep of 1 s at 0 dBFS; NAN where it is not known */
} Readiness;

/* Like route_cost(), with the probes, the tests of the relays, and the first direction again at the end. */
RouteCost session_cost(const Config *config, const Route *route, const SweepSpacing *spacing,
                       Readiness readiness);
