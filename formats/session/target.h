/* How far a session with a [plan] target must go. It follows from the last fit in the journal and the config
 * as it is now, so a lower target lets a finished session go on. */
#pragma once

#include "formats/session/session.h"

/* The fit was surely below the target when it was last made. */
bool session_meets_target(const Session *session);

/* The last round that is to be measured before the next fit. */
size_t session_open_round(const Session *session);

/* A direction that was never measured or asked for, and that is not needed; or one passed over. */
bool session_spares(const Session *session, size_t target);

/* Whether the last fit leaves open what to do once the open round is measured. */
bool session_needs_fit(const Session *session);
