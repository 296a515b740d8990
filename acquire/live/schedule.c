#include "acquire/live/schedule.h"

#include "acquire/plan/route.h"
#include "core/memory.h"
#include "core/number.h"
#include "formats/session/target.h"

bool target_is_pending(const Session *session, size_t target)
{
    const Progress *progress = &session->log.progress[target];
    return (!progress->good || progress->asked_again) &&
           progress->tries <= (size_t)session->config.quality.retakes && !session_spares(session, target);
}

/* A later round waits for the fit that tells whether it is needed. */
static bool is_due(const Session *session, size_t target)
{
    const Progress *progress = &session->log.progress[target];
    return target_is_pending(session, target) &&
           (progress->latest || progress->asked_again ||
            session->route.targets[target].round <= session_open_round(session));
}

/* A fault of the whole recording is retaken overlapped, as it was. Any other is retaken alone, which also
 * cures a room that rings into the next sweep. */
static bool may_share(const Progress *progress)
{
    if (!progress->tries)
        return true;
    const Fault fault = progress->latest->quality.fault;
    return fault == FAULT_DROPOUT || fault == FAULT_CLIPPING || fault == FAULT_LOOPBACK ||
           fault == FAULT_HEAD_MOVED;
}

/* 6 dB lower after clipping, and 12 dB more if that was not enough. Where directions keep clipping, the rest
 * start lower. */
static double next_level_dbfs(const Session *session, const Progress *progress)
{
    const double usual_dbfs =
        session->config.sweep.level_dbfs - 6 * (double)min_size(session->rig.first_clips / 2, 3);
    if (!progress->tries)
        return usual_dbfs;
    const double last_dbfs = take_total_level_dbfs(session, &session->log.takes[progress->latest_take]);
    const Fault fault = progress->latest->quality.fault;
    if (fault != FAULT_CLIPPING) /* a soft start may have held the last one down */
        return progress->tries == 1 || fault == FAULT_NOISE ? usual_dbfs : last_dbfs;
    return last_dbfs - (last_dbfs > usual_dbfs - 1 ? 6 : 12);
}

bool schedule_overlaps(const Session *session)
{
    return session->sweeps.spacing.step_frames && session->config.sweep.overlap != OVERLAP_OFF &&
           session->rig.spoilt_overlaps < 2;
}

bool schedule_opens(const Session *session)
{
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].good && !session->log.progress[i].asked_again)
            return false;
    return session->config.turntable.driver && is_due(session, route_opening(&session->route));
}

static const Target *first_due_besides(const Session *session, const TakeRequest *request)
{
    for (size_t i = 0, own = 0; i < session->route.count; i++)
        if (own < request->count && request->targets[own] == i)
            own++;
        else if (is_due(session, i))
            return &session->route.targets[i];
    return NULL;
}

bool schedule_next(const Session *session, bool may_overlap, TakeRequest *request)
{
    if (!schedule_from(session, schedule_opens(session) ? route_opening(&session->route) : 0, may_overlap,
                       request))
        return false;
    request->then = first_due_besides(session, request);
    return true;
}

bool schedule_from(const Session *session, size_t first, bool may_overlap, TakeRequest *request)
{
    while (first < session->route.count && !is_due(session, first))
        first++;
    if (first == session->route.count)
        return false;
    const Progress *leader = &session->log.progress[first];
    *request = (TakeRequest){1, {first}, next_level_dbfs(session, leader), leader->attempts};
    for (size_t i = schedule_opens(session) ? 0 : first + 1; !request->next && i < session->route.count; i++)
        if (i != first && target_is_pending(session, i))
            request->next = session_loudspeaker(session, i);
    if (!may_overlap || !schedule_overlaps(session) || !may_share(leader))
        return true;
    const size_t end = first + route_together(&session->config, &session->route, first);
    for (size_t i = first + 1; i < end; i++)
        if (is_due(session, i) && may_share(&session->log.progress[i]) &&
            session->log.progress[i].tries == leader->tries)
            request->targets[request->count++] = i;
    return true;
}

Route schedule_remaining(const Session *session)
{
    Route route = {0, NEW(Target, session->route.count)};
    for (size_t i = 0; i < session->route.count; i++)
        if (target_is_pending(session, i))
            route.targets[route.count++] = session->route.targets[i];
    return route;
}
