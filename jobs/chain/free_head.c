#include "jobs/chain/free_head.h"

#include "acquire/free_head/rounds.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "formats/import/pose_log.h"
#include "impulse/clock/search.h"
#include "impulse/place/free_head.h"
#include "impulse/place/logged_head.h"
#include "jobs/chain/geometry.h"

static void adopt(const FreeHead *head, Outcome *outcome)
{
    for (size_t i = 0; i < head->count; i++) {
        MeasurementRecord *record = outcome->judged.log.takes[head->takes[i].number].measurements;
        record->direction = head->placed[i].direction;
        record->nearer_db =
            gain_to_db(head->rounds[head->takes[i].round].distance_m / head->placed[i].distance_m);
    }
    outcome->direction_doubt_deg = head->doubt_deg;
}

static bool place_live(Outcome *outcome, Error *error)
{
    TakeLog *log = &outcome->judged.log;
    SCOPED(free_head_free) FreeHead head = free_head_rounds(&outcome->judged, 0);
    if (head.count && !free_head_place(&head, error))
        return FAIL_AT(error, "%s", outcome->judged.folder);
    adopt(&head, outcome);
    for (size_t i = 0; i < head.count; i++) {
        const MeasurementRecord *record = log->takes[head.takes[i].number].measurements;
        if (head.placed[i].stray && log->progress[record->target].good == record)
            take_log_discard(log, record->target, FAULT_HEAD_MOVED);
    }
    return true;
}

/* In the one recording of an import. */
static double origin_s(const Take *take, double rate_hz)
{
    return ((double)take->excerpt.first_frame + take->origin_frame) / rate_hz;
}

static double arrival_s(const Take *take, double rate_hz)
{
    return origin_s(take, rate_hz) + take->measurements[0].quality.arrival_s;
}

static bool list_sweeps(const TakeLog *log, const Sound *sweep, FreeHead *head, Error *error)
{
    size_t heard = 0;
    Fault fault = FAULT_NONE;
    *head = (FreeHead){log->take_count, .takes = NEW(PosedTake, log->take_count)};
    for (size_t i = 0; i < head->count; i++) {
        const Take *take = &log->takes[i];
        PosedTake *posed = &head->takes[i];
        *posed = free_head_posed(log, i);
        posed->time_s = arrival_s(take, sweep->rate_hz) + (double)sweep->frames / 2 / sweep->rate_hz;
        posed->left_onset_s += origin_s(take, sweep->rate_hz);
        heard += !isnan(posed->itd_s);
        fault = isnan(posed->itd_s) ? take->measurements[0].quality.fault : fault;
    }
    return heard >= LEAST_LOGGED_TAKES || head->count < LEAST_LOGGED_TAKES ||
           REFUSE(error, "only %zu of the %zu sweeps can show their direction, since %s; %s", heard,
                  head->count, fault_text(fault),
                  fault == FAULT_NOISE ? "record them louder, or in a quieter room"
                                       : fault_cure_imported(fault));
}

/* The sweeps play on whatever the head does, so these are no failures, and the session does without them. */
static void pass_over(Session *session, const bool *wanted, bool flag, const char *reason)
{
    TakeLog *log = &session->log;
    const double rate_hz = session->config.audio.rate_hz;
    SCOPED(arrivals_free) Arrivals left = {0, NEW(double, log->take_count)};
    for (size_t i = 0; i < log->take_count; i++)
        if (wanted[i] == flag) {
            log->progress[log->takes[i].measurements[0].target] = (Progress){.passed_over = true};
            left.frames[left.count++] = arrival_s(&log->takes[i], rate_hz) * rate_hz;
        }
    OWNED char *times = arrivals_text(&left, rate_hz);
    if (left.count)
        WARN("%zu of %zu sweeps %s left out, since %s: at %s", left.count, log->take_count,
             left.count == 1 ? "is" : "are", reason, times);
}

static void pass_over_unplaced(const FreeHead *head, Session *session)
{
    OWNED bool *still = NEW(bool, session->log.take_count);
    OWNED bool *stray = NEW(bool, session->log.take_count);
    for (size_t i = 0; i < head->count; i++) {
        still[head->takes[i].number] = true;
        stray[head->takes[i].number] = head->placed[i].stray;
    }
    OWNED char *moved = string_format("the head moved by over %g°, or the log has no pose",
                                      session->config.tracker.tolerance_deg);
    pass_over(session, still, false, moved);
    pass_over(session, stray, true, "the delay between the ears does not fit the pose");
}

static LogFindings findings_of(const FreeHead *head, double offset_s)
{
    const Round *round = head->rounds;
    const double minutes = (head->takes[head->count - 1].time_s - round->start_s) / 60;
    return (LogFindings){true, offset_s, round->elevation_deg,
                         round->drift_deg_min + round->bend_deg_min2 * minutes, head->miss_s};
}

static bool place_logged(Outcome *outcome, Error *error)
{
    Session *session = &outcome->judged;
    const SessionSources *sources = &session->sources;
    const Sound *sweep = &session->sweeps.current;
    OWNED char *path = NULL;
    SCOPED(pose_log_free) PoseLog poses = {0};
    if (!sources_find(session->folder, sources, sources->poses - 1, &path, error) ||
        !pose_log_read(path, &poses, error))
        return false;
    if (!poses.sensor)
        return REFUSE(error, "%s holds no poses of a head; restore the journal from a copy", path);
    pose_log_tell(&poses, sources->files[sources->poses - 1].name);
    const LoggedSweeps sweeps = {{poses.count, poses.times_s, poses.sensor},
                                 (double)sweep->frames / sweep->rate_hz,
                                 loudspeaker_distance_m(session->config.table.rows),
                                 session->config.tracker.tolerance_deg,
                                 sources->log_offset_s,
                                 geometry_is_mirrored(&session->config)};
    SCOPED(free_head_free) FreeHead head = {0};
    double offset_s;
    if (!list_sweeps(&session->log, sweep, &head, error) ||
        !logged_head_place(&sweeps, &head, &offset_s, error))
        return FAIL_AT(error, "%s with %s", sources->files[0].name, sources->files[sources->poses - 1].name);
    adopt(&head, outcome);
    pass_over_unplaced(&head, session);
    outcome->log = findings_of(&head, offset_s);
    return true;
}

bool place_free_head(Outcome *outcome, Error *error)
{
    if (!session_is_imported(&outcome->judged))
        return place_live(outcome, error);
    if (place_logged(outcome, error))
        return true;
    if (!(outcome->judged.sources.direction_doubt_deg > 0))
        return false;
    WARN("the directions stay as they were found when the session was imported, since: %s", error->message);
    return true;
}
