/* The plan for a free chair: room for the sweeps of one turn in front of each place of the loudspeaker. Those
 * that a turn does not need are spared once it is whole. */
#pragma once

#include "acquire/plan/route.h"

enum { CHAIR_USUAL_SWEEPS = 45, CHAIR_MOST_SWEEPS = 150 }; /* of one live turn; the first are 8° apart */

bool chair_route(const Config *config, Route *route, Error *error);

double chair_turn_s(const Config *config); /* how long one should take */

/* Of a turn for each loudspeaker that the route has a target of. */
RouteCost chair_cost(const Config *config, const Route *route);
