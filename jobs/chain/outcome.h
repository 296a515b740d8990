/* What one run of the chain makes of a session's takes. The session itself holds what was recorded and
 * stated, and is never changed. */
#pragma once

#include "formats/session/session.h"

typedef struct {
    /* Borrows all from the stored session but its log, which is a copy. There each take has the direction
     * and the fault that it has been given now, and each target the take that counts. */
    Session judged;
    double direction_doubt_deg; /* the expected error of a free head's directions; 0 for a rig's */
} Outcome;

Outcome outcome_new(const Session *session); /* which must outlive it */
void outcome_free(Outcome *outcome);
