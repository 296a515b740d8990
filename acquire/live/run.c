#include "acquire/live/run.h"

#include "acquire/chair/lead.h"
#include "acquire/live/overload.h"
#include "acquire/live/relay_test.h"
#include "acquire/live/running.h"
#include "acquire/live/schedule.h"
#include "acquire/live/stopping.h"
#include "core/host.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/system.h"

enum { STREAK_TO_ASK = 3, STREAK_TO_ASK_AGAIN = 10 };

#define PAUSE_S 1.0 /* between two takes; any longer, and the operator may have turned a knob */

/* The journal hears of a move first: a controller finishes it even if we are killed. */
static bool turn_table(Run *run, double angle_deg, bool even_if_there, Error *error)
{
    Turntable *table = run->recorder.rig->turntable;
    if (!table || (fabs(table->angle_deg - angle_deg) < 1e-3 && !even_if_there && !run->motion.moving))
        return true;
    if (!session_note_turntable(run->session, angle_deg, error))
        return false;
    run->motion.moving = false;
    if (even_if_there)
        table->angle_deg = NAN;
    if (table->turn(table, angle_deg, error))
        return true;
    Error ignored;
    session_note_turntable(run->session, table->angle_deg, &ignored);
    return false;
}

/* The next session takes the table's position for 0. A chair needs no turning back. */
static bool park_table(Run *run, Error *error)
{
    return driver_is_manual(run->session->config.turntable.driver)
               ? session_note_turntable(run->session, 0, error)
               : turn_table(run, 0, false, error);
}

static bool place_table(Run *run, const TakeRequest *request, Error *error)
{
    bool on_course;
    if (!request->motion)
        return turn_table(run, run->session->route.targets[request->targets[0]].turntable_deg, false, error);
    return table_motion_is_on_course(request->motion, request, &on_course, error) &&
           (on_course || turn_table(run, table_motion_start_deg(request->motion, request), false, error));
}

bool run_make_take(Run *run, TakeRequest *request, Take *take, Measurements *found, Error *error)
{
    const RunWatcher *watcher = &run->options->watcher;
    const double before_s = clock_now_s();
    if (watcher->between && !watcher->between(watcher->context, run->recorder.rig, error))
        return false;
    if (interrupt_requested())
        return FAIL(error, "interrupted");
    if (clock_now_s() > before_s + PAUSE_S)
        levels_forget(&run->recorder.levels);
    if (!recorder_soften(&run->recorder, request, error) ||
        (recorder_has_free_head(&run->recorder) && !guide_await(&run->guide, request, error)))
        return false;
    if (!place_table(run, request, error) || !recorder_take(&run->recorder, request, take, found, error) ||
        !session_add_take(run->session, take, error) ||
        (!request->is_repeat_check &&
         !stream_clock_follow(&run->recorder.clock, run->session, &run->recorder.reader, error)))
        return false;
    run->takes++;
    if (watcher->took)
        watcher->took(watcher->context, run->session, take, found);
    return !run->options->level || overload_check(run->session, run->options->level, take, error);
}

static bool reject_in_hindsight(Run *run, Fault fault, size_t *count, Error *error)
{
    OWNED size_t *targets = NEW(size_t, run->session->route.count);
    *count = review_in_hindsight(&run->recorder.reader, fault, targets);
    if (*count)
        notice(NOTICE_INFO, "Looking back, %zu more takes are set aside: %s.", *count, fault_text(fault));
    return session_reject(run->session, targets, *count, fault, false, error);
}

/* What has failed gets one fresh round for each kind of fault, so that the operator can also just go on. */
static bool go_on_after_mending(Run *run, Fault fault, Error *error)
{
    Session *session = run->session;
    OWNED size_t *targets = NEW(size_t, session->route.count);
    size_t count = 0, mirrored;
    if (!reject_in_hindsight(run, FAULT_MIRRORED, &mirrored, error))
        return false;
    for (size_t i = 0; i < session->route.count && !run->asked[fault]; i++)
        if (session->log.progress[i].latest && !session->log.progress[i].good)
            targets[count++] = i;
    run->outcome->given_up -= min_size(count, run->outcome->given_up);
    run->asked[fault] = run->rig_doubtful = true;
    run->streak = 0;
    levels_forget(&run->recorder.levels);
    return session_ask_again(session, targets, count, error) && session_note_mended(session, error);
}

static bool follow_up(Run *run, const Take *take, Error *error)
{
    const RunWatcher *watcher = &run->options->watcher;
    Fault last = FAULT_NONE;
    if (take->measurement_count > 1 && !schedule_overlaps(run->session))
        WARN("the room seems to ring into the next of the overlapping sweeps, so the rest play in turn; "
             "raise [room] decay for the next session");
    for (const MeasurementRecord *measurement = take->measurements;
         measurement < take->measurements + take->measurement_count; measurement++) {
        if (measurement->quality.fault == FAULT_NONE)
            run->streak = 0;
        if (measurement->quality.fault == FAULT_NONE || target_is_pending(run->session, measurement->target))
            continue;
        last = measurement->quality.fault;
        run->streak++;
        run->outcome->given_up++;
        if (run->session->log.progress[measurement->target].good)
            WARN("the retake of direction %zu failed (%s), so its earlier take stays",
                 measurement->target + 1, fault_text(last));
    }
    if (last == FAULT_NONE || run->streak < (run->asked[last] ? STREAK_TO_ASK_AGAIN : STREAK_TO_ASK) ||
        !watcher->mend)
        return true;
    return !watcher->mend(watcher->context, run->recorder.rig, last) || go_on_after_mending(run, last, error);
}

/* A free head cannot repeat a direction. The ritual ties its rounds together instead. */
static bool take_all_guided(Run *run, Error *error)
{
    TakeRequest request;
    run->guide.recorder = &run->recorder;
    while (guide_next(&run->guide, &request)) {
        SCOPED(take_free) Take take = {0};
        SCOPED(measurements_free) Measurements found = {0};
        if (!run_make_take(run, &request, &take, &found, error) ||
            !(request.is_repeat_check ? repeats_tie_free_head(run, error) : follow_up(run, &take, error)))
            return false;
    }
    return true;
}

/* A table that turns wrongly still finds its mark by the way that it came, but not with a mended config. */
static bool survey_take(Run *run, const Measurements *found, Error *error)
{
    Error ignored;
    survey_add(&run->survey, found);
    if (survey_judge(&run->survey, run->session, error))
        return true;
    table_motion_halt(&run->motion);
    run->motion.moving = false;
    park_table(run, &ignored);
    return false;
}

static bool take_all_pending(Run *run, Error *error)
{
    TakeRequest request;
    if (recorder_has_free_head(&run->recorder))
        return take_all_guided(run, error);
    while (schedule_next(run->session, false, &request)) {
        if (!repeats_tie(run, error))
            return false;
        /* Overlapping sweeps can only be told apart once the latency is known. */
        const bool timed = config_has_loopback(&run->session->config) || run->recorder.clock.known;
        schedule_next(run->session, timed, &request);
        if (timed && !schedule_opens(run->session))
            table_motion_schedule(&run->motion, &request);
        SCOPED(take_free) Take take = {0};
        SCOPED(measurements_free) Measurements found = {0};
        if (!run_make_take(run, &request, &take, &found, error) ||
            (relay_test_is_due(&run->recorder, run->takes, false) && !relay_test(&run->recorder, error)) ||
            !survey_take(run, &found, error) || !follow_up(run, &take, error))
            return false;
    }
    return true;
}

/* All at once, so that no probe holds up a turning table. Those that are plugged by hand wait for their turn.
 */
static bool find_levels(Run *run, Error *error)
{
    const Session *session = run->session;
    for (size_t i = 0; i < session->route.count && !driver_is_manual(session->config.relays.driver); i++)
        if (target_is_pending(session, i) &&
            !recorder_find_level(&run->recorder, session->route.targets[i].loudspeaker, error))
            return false;
    return true;
}

static bool start(Run *run, Error *error)
{
    Session *session = run->session;
    const LevelCalibration *level = run->options->level;
    TakeRequest first;
    size_t mirrored; /* in a run that was cut off before it could look back */
    run->rig_doubtful = session->log.runs > 1;
    if (!reject_in_hindsight(run, FAULT_MIRRORED, &mirrored, error) ||
        !stopping_decide(session, run->options, error))
        return false;
    if (!schedule_next(session, false, &first))
        return true;
    /* Nobody knows how a chair stands after a break, so the operator is asked in any case. */
    if (run->rig_doubtful && driver_is_manual(session->config.turntable.driver) &&
        !turn_table(run, session->rig.turntable_deg, true, error))
        return false;
    return recorder_zero_tracker(&run->recorder, error) &&
           (!level || overload_pilot(&run->recorder, level, first.targets[0], error)) &&
           find_levels(run, error) && recorder_soften(&run->recorder, &first, error) &&
           stream_clock_start(&run->recorder.clock, run->recorder.rig, &run->recorder.reader,
                              first.targets[0], first.level_dbfs, &run->recorder.audio_s, error);
}

static bool take_rounds(Run *run, Error *error)
{
    TakeRequest next;
    do {
        for (size_t mistimed = 1, off_level = 0; mistimed || off_level;)
            if (!take_all_pending(run, error) || !reject_in_hindsight(run, FAULT_ARRIVAL, &mistimed, error) ||
                !reject_in_hindsight(run, FAULT_LEVEL, &off_level, error))
                return false;
        if ((run->takes && !survey_ask_again(&run->survey, run->session, error)) ||
            !stopping_decide(run->session, run->options, error))
            return false;
    } while (schedule_next(run->session, false, &next));
    return true;
}

static bool measure(Run *run, Error *error)
{
    if (!start(run, error))
        return false;
    if (config_has_free_chair(&run->session->config) && !run->options->head_absent)
        return chair_lead(run, error);
    if (!take_rounds(run, error))
        return false;
    size_t mirrored;
    if (!repeats_close(run, error) ||
        (relay_test_is_due(&run->recorder, run->takes, true) && !relay_test(&run->recorder, error)) ||
        !reject_in_hindsight(run, FAULT_MIRRORED, &mirrored, error))
        return false;
    return park_table(run, error);
}

bool run_session(Session *session, const Config *config, Rig *rig, const RunOptions *options,
                 RunOutcome *outcome, Error *error)
{
    if (!session_begin_run(session, config, error))
        return false;
    SCOPED(take_reader_free) TakeReader reader = take_reader_new(session, options->reference);
    reader.head_absent = options->head_absent;
    Run run = {
        .recorder = {session, rig, reader, levels_new(session, options->level != NULL)},
        .session = session,
        .options = options,
        .outcome = outcome,
    };
    run.motion = table_motion_new(&run.recorder);
    run.survey = survey_new(&run.recorder.reader);
    run.survey.overruled = options->unchecked;
    const bool done = measure(&run, error);
    table_motion_halt(&run.motion);
    table_motion_free(&run.motion);
    outcome->checked = run.takes > 0 && (session->log.runs > 1 || run.survey.told);
    survey_free(&run.survey);
    levels_free(&run.recorder.levels);
    outcome->audio_s = run.recorder.audio_s;
    outcome->guided_s = run.guide.stream_s;
    return done;
}
