#include "jobs/chain/outcome.h"

#include <stdlib.h>

Outcome outcome_new(const Session *session)
{
    Outcome outcome = {*session, session->sources.direction_doubt_deg};
    outcome.judged.log = take_log_copy(&session->log);
    return outcome;
}

void outcome_free(Outcome *outcome)
{
    free(outcome->common_delay);
    findings_free(&outcome->findings);
    take_log_free(&outcome->judged.log);
}
