/* What one run of the chain makes of a session's takes. The session itself holds what was recorded and
 * stated, and is never changed. */
#pragma once

#include "jobs/chain/findings.h"

/* What a free head's log has shown. */
typedef struct {
    bool known;
    double offset_s;      /* the log's time at the start of the recording */
    double elevation_deg; /* of the loudspeaker */
    double drift_deg_min; /* of the tracker's yaw */
    double miss_s;        /* see impulse/place/solve.h */
} LogFindings;

typedef struct {
    /* Borrows all from the stored session but its log, which is a copy. There each take has the direction
     * and the fault that it has been given now, and each target the take that counts. */
    Session judged;
    double direction_doubt_deg; /* the expected error of a free head's directions; 0 for a rig's */
    LogFindings log;
    char *common_delay; /* how an import's was found, in words; or NULL */
    Findings findings;
    HrirSet *raw; /* borrowed: where the raw responses go, or NULL */
} Outcome;

Outcome outcome_new(const Session *session); /* which must outlive it */
void outcome_free(Outcome *outcome);
