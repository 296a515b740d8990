#include "acquire/live/run.h"

#include "acquire/chair/lead.h"
#include "acquire/live/lengthen.h"
#include "acquire/live/overload.h"
#include "acquire/live/relay_test.h"
#include "acquire/live/running.h"
#include "acquire/live/schedule.h"
#include "acquire/live/stopping.h"
#include "acquire/plan/route.h"
#include "core/host.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/system.h"

enum { STREAK_TO_ASK = 3, STREAK_TO_ASK_AGAIN = 10 };

#define PAUSE_S 1.0 /* between two takes; any longer, and the operator may have turned a knob */

/* A loudspeaker overhead gives its direction at any angle. A tracker would take that for a turned head. */
static bool is_retake_overhead(const Run *run, const TakeRequest *request)
{
    return request->count == 1 && request->attempt && !request->is_repeat_check && !request->motion &&
           !run->motion.moving && !run->recorder.rig->tracker &&
           run->session->route.targets[request->targets[0]].direction.elevation_deg == 90;
}

static bool place_table(Run *run, const TakeRequest *request, Error *error)
{
    bool on_course;
    if (is_retake_overhead(run, request))
        return true;
    if (!request->motion)
        return run_turn_table(run, run->session->route.targets[request->targets[0]].turntable_deg, false,
                              error);
    return table_motion_is_on_course(request->motion, request, &on_course, error) &&
           (on_course || run_turn_table(run, table_motion_start_deg(request->motion, request), false, error));
}

bool run_needs_level(const Run *run, size_t row)
{
    const Session *session = run->session;
    for (size_t i = 0; i < session->route.count; i++)
        if (session->route.targets[i].loudspeaker == row && target_is_pending(session, i))
            return true;
    return session->config.table.rows[row].relay; /* for the test of the relays */
}

/* All at once, so that no probe holds up a turning table. Those that are plugged by hand wait for their turn.
 */
static bool find_levels(Run *run, Error *error)
{
    const Config *config = &run->session->config;
    for (size_t row = 0; row < config->table.count && !driver_is_manual(config->relays.driver); row++)
        if (run_needs_level(run, row) && !recorder_find_level(&run->recorder, row, error))
            return false;
    return true;
}

static bool make_take(Run *run, TakeRequest *request, Take *take, Measurements *found, Error *error)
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

/* However the take ends, the table stands by then: whoever is asked for something next may go near it. */
bool run_make_take(Run *run, TakeRequest *request, Take *take, Measurements *found, Error *error)
{
    Error second;
    const bool made =
        make_take(run, request, take, found, error) && (run->takes > 1 || run_probe_on_the_way(run, error));
    return run_arrive(run, made ? error : &second) && made;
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
        if (!lengthen_for(&run->recorder, &request, error) ||
            !run_make_take(run, &request, &take, &found, error) ||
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
    run_park_table(run, &ignored);
    return false;
}

static bool take_all_pending(Run *run, Error *error)
{
    TakeRequest request;
    if (recorder_has_free_head(&run->recorder))
        return take_all_guided(run, error);
    while (schedule_next(run->session, false, &request)) {
        if (!repeats_tie(run, error) || !lengthen_for(&run->recorder, &request, error))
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
        !run_turn_table(run, session->rig.turntable_deg, true, error))
        return false;
    return recorder_zero_tracker(&run->recorder, error) &&
           (!level || overload_pilot(&run->recorder, level, first.targets[0], error)) &&
           (run_may_move_ahead(run) || find_levels(run, error)) &&
           recorder_soften(&run->recorder, &first, error) &&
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
    Audio *audio = run->recorder.rig->audio;
    const RunWatcher *watcher = &run->options->watcher;
    const double first_frame = audio->now_frame(audio);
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
    run->outcome->seated_s = (audio->now_frame(audio) - first_frame) / run->session->config.audio.rate_hz;
    const bool far = fabs(run->session->rig.turntable_deg) >= WORTH_RISING_DEG &&
                     !driver_is_manual(run->session->config.turntable.driver);
    return (!far || !watcher->release || watcher->release(watcher->context, run->recorder.rig, error)) &&
           run_park_table(run, error);
}

bool run_session(Session *session, const Config *config, Rig *rig, const RunOptions *options,
                 RunOutcome *outcome, Error *error)
{
    if (!session_begin_run(session, config, error))
        return false;
    Run run = {
        .recorder = {session, rig, take_reader_new(session, options->reference),
                     levels_new(session, options->level != NULL)},
        .session = session,
        .options = options,
        .outcome = outcome,
    };
    run.recorder.reader.head_absent = options->head_absent;
    run.recorder.recorded = run_move_ahead;
    run.recorder.context = &run;
    run.motion = table_motion_new(&run.recorder);
    run.survey = survey_new(&run.recorder.reader);
    run.survey.overruled = options->unchecked;
    const bool done = measure(&run, error);
    table_motion_halt(&run.motion);
    table_motion_free(&run.motion);
    outcome->checked = run.takes > 0 && (session->log.runs > 1 || run.survey.told);
    survey_free(&run.survey);
    levels_free(&run.recorder.levels);
    take_reader_free(&run.recorder.reader);
    outcome->audio_s = run.recorder.audio_s;
    outcome->guided_s = run.guide.stream_s;
    return done;
}
