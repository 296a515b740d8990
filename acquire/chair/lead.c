#include "acquire/chair/lead.h"

#include "acquire/chair/turns.h"
#include "acquire/free_head/cue.h"
#include "acquire/live/schedule.h"
#include "acquire/plan/chair.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/place/chair_turn.h"

enum {
    MOST_TRIES = 3,
    STILL_SWEEPS = 2,      /* that show where the turn begins */
    HEEDING_SWEEPS = 4,    /* before a cue is given again */
    MOST_RESTING = 24,     /* sweeps, after which the subject is not going to go on */
    MOST_SPOILT_IN_ROW = 5 /* which leave too wide a gap */
};

#define SETTLING_S 5.0 /* to get from the keyboard into the chair */
#define HASTY_STEP_DEG 15.0
#define ONWARD_DEG 6.0  /* more than the azimuths of a resting head scatter */
#define WHOLE_DEG 352.0 /* the sweep that tells so has gone on for a few degrees more */
#define LEEWAY 0.85     /* so that processing does not refuse a turn that passed here */

/* One try at a turn. */
typedef struct {
    Run *run;
    TakeRequest request;
    size_t row, tries;
    ChairPath path;
    size_t sweeps, cued_at;
    size_t spoilt_in_row, resting;
    double reached_deg; /* when the chair last went onward */
    Fault fault;
} Lead;

static bool tell(Lead *lead, Cue cue, const char *text, Error *error)
{
    Recorder *recorder = &lead->run->recorder;
    const RunWatcher *watcher = &lead->run->options->watcher;
    const Scene scene = {SCENE_CUE, 1, {lead->row + 1}, lead->tries, cue, lead->row};
    CueTime time;
    if (watcher->instruct)
        watcher->instruct(watcher->context, recorder->rig, text);
    lead->cued_at = lead->sweeps;
    return cue_play(recorder, scene, lead->request.level_dbfs, &time, error);
}

static bool sweep(Lead *lead, Error *error)
{
    Run *run = lead->run;
    ChairPath *path = &lead->path;
    SCOPED(take_free) Take take = {0};
    SCOPED(measurements_free) Measurements found = {0};
    TakeRequest request = lead->request, scheduled;
    if (schedule_next(run->session, false, &scheduled)) /* which is softer after clipping */
        request.level_dbfs = scheduled.level_dbfs;
    request.targets[0] += lead->sweeps++;
    request.seen = direction_tidy(
        (Direction){path->count ? path->takes[path->count - 1].azimuth_deg : 0, path->elevation_deg});
    if (!run_make_take(run, &request, &take, &found, error))
        return false;
    run->guide.stream_s = take.chair.time_s + run->session->config.sweep.duration_s;
    const bool good = take.measurements->quality.fault == FAULT_NONE;
    lead->spoilt_in_row = good ? 0 : lead->spoilt_in_row + 1;
    if (lead->spoilt_in_row == MOST_SPOILT_IN_ROW)
        lead->fault = take.measurements->quality.fault;
    path->spoilt += !good;
    if (good) {
        path->takes[path->count++] = chair_take(found.items, take.chair.time_s);
        path->period_s = turn_period_s(turn_takes(&run->session->log, run->session->log.take_count - 1));
        chair_path_solve(path);
    }
    return true;
}

/* A subject who stops a little short of the loudspeaker has done enough. */
static bool is_over(Lead *lead)
{
    if (lead->fault)
        return true;
    const Fault fault = chair_turn_fault(&lead->path, lead->request.chair.way, LEEWAY);
    const double turned_deg = chair_turned_deg(&lead->path, lead->request.chair.way);
    const bool onward = turned_deg > lead->reached_deg + ONWARD_DEG;
    lead->reached_deg = onward ? turned_deg : fmin(lead->reached_deg, turned_deg);
    lead->resting = onward ? 0 : lead->resting + 1;
    if (fault != FAULT_TURN_REVERSED && turned_deg < WHOLE_DEG && lead->sweeps < CHAIR_MOST_SWEEPS &&
        lead->resting < (fault ? MOST_RESTING : HEEDING_SWEEPS))
        return false;
    lead->fault = fault;
    return true;
}

static bool is_hasty(const ChairPath *path)
{
    return path->count > STILL_SWEEPS + 1 &&
           (chair_step_deg(path, path->count - 1) + chair_step_deg(path, path->count - 2)) / 2 >
               HASTY_STEP_DEG;
}

static bool coach(Lead *lead, Error *error)
{
    const Way way = lead->request.chair.way;
    if (lead->sweeps == STILL_SWEEPS) {
        OWNED char *text =
            string_format("Turn the chair slowly to the %s, once round in about %.0f s, with a level head.",
                          way_name(way), chair_turn_s(&lead->run->session->config));
        return tell(lead, (Cue){.turn = way}, text, error);
    }
    if (lead->sweeps < lead->cued_at + HEEDING_SWEEPS)
        return true;
    if (is_hasty(&lead->path))
        return tell(lead, (Cue){.signal = SIGNAL_SLOWER}, "Turn more slowly.", error);
    OWNED char *text = string_format("Keep turning to the %s.", way_name(way));
    return lead->resting < HEEDING_SWEEPS || tell(lead, (Cue){.turn = way}, text, error);
}

static bool turn_once(Lead *lead, Error *error)
{
    Recorder *recorder = &lead->run->recorder;
    if (!rig_select(recorder->rig, &recorder->session->config.table.rows[lead->row], error) ||
        !recorder_soften(recorder, &lead->request, error) ||
        !tell(lead, (Cue){POSTURE_FACING}, "Face the loudspeaker with a level head, and hold still.",
              error) ||
        !rig_wait(recorder->rig, SETTLING_S, error))
        return false;
    do {
        if (!coach(lead, error) || !sweep(lead, error))
            return false;
    } while (!is_over(lead));
    if (!lead->fault)
        return session_note_whole_turn(recorder->session, error) &&
               tell(lead, (Cue){.signal = SIGNAL_WHOLE}, "The turn is whole. Stop.", error);
    OWNED char *text = string_format("Stop, and turn back. This turn does not count, since %s; %s.",
                                     fault_text(lead->fault), fault_cure(lead->fault));
    return tell(lead, (Cue){.signal = SIGNAL_AGAIN}, text, error);
}

/* The turns go right and left by turns, which unwinds the cables. A turn that failed keeps its way, or
 * swapped ears would pass with a subject who always turns the same way. */
static TakeRequest first_request(const Session *session, size_t row, double level_dbfs)
{
    const TakeLog *log = &session->log;
    const size_t turn = log->take_count ? log->takes[log->take_count - 1].chair.turn + 1 : 1;
    return (TakeRequest){
        1, {row * CHAIR_MOST_SWEEPS}, level_dbfs, turn - 1, .chair = {turn, row % 2 ? WAY_LEFT : WAY_RIGHT}};
}

/* The subject can mend their pace from the chair, and nothing else. */
static void await_mending(Run *run, Fault fault)
{
    const RunWatcher *watcher = &run->options->watcher;
    if (fault != FAULT_TURN_FAST && fault != FAULT_TURN_SHORT && watcher->mend &&
        watcher->mend(watcher->context, run->recorder.rig, fault))
        levels_forget(&run->recorder.levels);
}

static bool turn_until_whole(Run *run, size_t row, double level_dbfs, Error *error)
{
    const Loudspeaker *loudspeaker = &run->session->config.table.rows[row];
    OWNED ChairTake *takes = NEW(ChairTake, CHAIR_MOST_SWEEPS);
    for (size_t tries = 0;; tries++) {
        Lead lead = {run,
                     first_request(run->session, row, level_dbfs),
                     row,
                     tries,
                     {loudspeaker->direction.elevation_deg, .takes = takes}};
        if (!turn_once(&lead, error))
            return false;
        if (!lead.fault)
            return true;
        if (tries + 1 == MOST_TRIES)
            return FAIL(error, "%d turns in front of '%s' have failed, the last since %s; %s", MOST_TRIES,
                        loudspeaker->name, fault_text(lead.fault), fault_cure(lead.fault));
        await_mending(run, lead.fault);
    }
}

bool chair_lead(Run *run, Error *error)
{
    for (TakeRequest next; schedule_next(run->session, false, &next);)
        if (!turn_until_whole(run, run->session->route.targets[next.targets[0]].loudspeaker, next.level_dbfs,
                              error))
            return false;
    return true;
}
