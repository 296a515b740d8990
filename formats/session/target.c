#include "formats/session/target.h"

#include <math.h>

static size_t last_round(const Session *session)
{
    return session->route.targets[session->route.count - 1].round;
}

bool session_meets_target(const Session *session)
{
    return session->fit.bound_db <= session->config.plan.target_db;
}

size_t session_open_round(const Session *session)
{
    if (isnan(session->config.plan.target_db) || session->fit.round >= last_round(session))
        return last_round(session);
    return session->fit.round + !session_meets_target(session);
}

bool session_spares(const Session *session, size_t target)
{
    const Progress *progress = &session->log.progress[target];
    if (progress->passed_over)
        return true;
    return session_meets_target(session) && session->route.targets[target].round > session->fit.round &&
           !progress->latest && !progress->asked_again;
}

bool session_needs_fit(const Session *session)
{
    return !isnan(session->config.plan.target_db) &&
           (!session->fit.current || session->fit.round < session_open_round(session));
}
