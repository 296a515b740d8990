#include "acquire/live/run.h"

#include "acquire/closing.h"
#include "acquire/free_head/guide.h"
#include "acquire/live/overload.h"
#include "acquire/live/relay_test.h"
#include "acquire/live/repeat_check.h"
#include "acquire/live/schedule.h"
#include "acquire/live/stopping.h"
#include "acquire/live/survey.h"
#include "acquire/live/table_motion.h"
#include "core/host.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

enum { REPEAT_CHECK_TRIES = 3, STREAK_TO_ASK = 3, STREAK_TO_ASK_AGAIN = 10, REPEAT_CHECK_ATTEMPT = 1000 };

#define LEAST_LIKENESS 0.85
#define MOST_LEVEL_CHANGE_DB 2.0

typedef struct {
    Recorder recorder;
    TableMotion motion;
    Guide guide; /* of a free head */
    Survey survey;
    Session *session;
    const RunOptions *options;
    RunOutcome *outcome;
    size_t takes;
    bool rig_doubtful; /* something may have changed since the last takes */
    size_t streak;     /* of directions given up in a row */
    bool asked[FAULT_COUNT];
} Run;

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

static bool make_take(Run *run, TakeRequest *request, Take *take, Measurements *found, Error *error)
{
    const RunWatcher *watcher = &run->options->watcher;
    if (watcher->between && !watcher->between(watcher->context, run->recorder.rig, error))
        return false;
    if (interrupt_requested())
        return FAIL(error, "interrupted");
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
        watcher->took(watcher->context, run->session, take);
    return !run->options->level || overload_check(run->session, run->options->level, take, error);
}

static bool refuse_change(Change change, Error *error)
{
    OWNED char *heard = change_text(change);
    return FAIL(error,
                "a direction from before the break now %s; seat the microphones and set the gains as before, "
                "or use {{option retake all}} or {{option unchecked}}",
                heard);
}

static bool refuse_repeat_check(Fault fault, Match match, Error *error)
{
    if (fault != FAULT_NONE && fault != FAULT_WRONG_SIDE)
        return FAIL(error,
                    "a finished direction could not be repeated, to tie the new takes to the old: %s; %s; or "
                    "start over with {{option retake all}}",
                    fault_text(fault), fault_cure(fault));
    if (change_is_of_microphones(match.change) && match.change.kind != CHANGE_BOTH)
        return refuse_change(match.change, error);
    if (match.likeness >= LEAST_LIKENESS && match.level_change_db > MOST_LEVEL_CHANGE_DB)
        return FAIL(error,
                    "a finished direction has changed by %.1f dB in one ear; set the gains and seat the "
                    "microphones as before, or use {{option retake all}} or {{option unchecked}}",
                    match.level_change_db);
    return FAIL(error, "a finished direction no longer sounds as it did; seat the subject and the "
                       "microphones as before, give the angle of a turntable that was moved with {{option "
                       "turntable-at}}, or use {{option retake all}} or {{option unchecked}}");
}

typedef struct {
    Fault fault;
    Match match;
    bool differs; /* it has no fault, but sounds otherwise */
} Repeat;

static bool repeat_direction(Run *run, size_t target, bool closing, Repeat *repeat, Error *error)
{
    const Session *session = run->session;
    const Take *original = &session->log.takes[session->log.progress[target].good_take];
    TakeRequest request = {1,
                           {target},
                           take_total_level_dbfs(session, original),
                           REPEAT_CHECK_ATTEMPT + session->log.take_count,
                           .is_repeat_check = true,
                           .is_closing = closing};
    SCOPED(take_free) Take take = {0};
    SCOPED(measurements_free) Measurements found = {0};
    Error unreadable;
    if (!make_take(run, &request, &take, &found, error))
        return false;
    const Quality *quality = &take.measurements[0].quality;
    const Match *match = &repeat->match;
    *repeat = (Repeat){quality_is_usable(quality) ? FAULT_NONE : quality->fault};
    if (repeat->fault == FAULT_NONE &&
        !repeat_check_compare(&run->recorder, &take, found.items, &repeat->match, &unreadable))
        repeat->fault = FAULT_DAMAGED;
    repeat->differs = repeat->fault == FAULT_NONE &&
                      (match->likeness < LEAST_LIKENESS || match->level_change_db > MOST_LEVEL_CHANGE_DB ||
                       (!closing && change_is_of_microphones(match->change)));
    return true;
}

/* A turned head shows in front and hardly at the sides. So after a break, a direction that differs twice
 * means a new seating, even if the next one is alike and the run may go on. */
static bool repeat_check(Run *run, bool after_break, Error *error)
{
    Session *session = run->session;
    const bool unchecked = run->options->unchecked;
    Repeat repeat = {0};
    bool reseated = false;
    for (size_t rank = 0, target = 0; rank < REPEAT_CHECK_TRIES; rank++) {
        if (!repeat_check_choose(&run->recorder, rank, &target))
            return true; /* there is nothing that a new take would have to fit */
        if (!repeat_direction(run, target, false, &repeat, error))
            return false;
        if (repeat.differs && after_break && !unchecked && !reseated) {
            if (!repeat_direction(run, target, false, &repeat, error))
                return false;
            reseated = repeat.differs;
        }
        if (repeat.fault != FAULT_NONE || (repeat.differs && !unchecked))
            continue;
        if (!config_has_loopback(&session->config) &&
            !stream_clock_tie(&run->recorder.clock, session,
                              &session->log.takes[session->log.progress[target].good_take],
                              repeat.match.later_frames, error))
            return false;
        return repeat.differs ? session_note_unchecked(session, error)
                              : !reseated || session_note_reseated(session, error);
    }
    return unchecked ? session_note_unchecked(session, error)
                     : refuse_repeat_check(repeat.fault, repeat.match, error);
}

static bool repeat_check_if_needed(Run *run, Error *error)
{
    const bool untimed = !config_has_loopback(&run->session->config) && !run->recorder.clock.known;
    const bool after_break = run->rig_doubtful;
    run->rig_doubtful = false;
    return !(untimed || after_break) || repeat_check(run, after_break, error);
}

/* With two clocks and no loopback, the first direction once more shows how far they have drifted in all. */
static bool settle_drift(Run *run, Error *error)
{
    Session *session = run->session;
    StreamClock *clock = &run->recorder.clock;
    size_t target = 0;
    Repeat repeat = {0};
    if (recorder_has_free_head(&run->recorder)) /* each of its takes is timed by itself in the end */
        return true;
    for (int try = 0; try < REPEAT_CHECK_TRIES && clock->tracked; try++) {
        if (!clock->known && !repeat_check(run, false, error))
            return false;
        if (!stream_clock_closing_target(clock, session, &target))
            return true;
        if (!repeat_direction(run, target, !run->options->head_absent, &repeat, error))
            return false;
        if (repeat.fault == FAULT_NONE && !repeat.differs && clock->known)
            return stream_clock_close(clock, session,
                                      &session->log.takes[session->log.progress[target].good_take],
                                      repeat.match.later_frames, error);
    }
    if (clock->tracked)
        WARN("the first direction could not be repeated at the end, so the clocks' drift is known only "
             "roughly, and the "
             "delay that both ears share may be off by 0.3 ms; a loopback avoids that");
    return true;
}

static bool close_session(Run *run, Error *error)
{
    Repeat repeat;
    for (size_t target; closing_is_due(&run->recorder.reader, &target);)
        if (!repeat_direction(run, target, true, &repeat, error))
            return false;
    return true;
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

static bool check_after_break(Run *run, Error *error)
{
    const TakeLog *log = &run->session->log;
    const Change change = closing_after_break(&run->recorder.reader, &log->takes[log->take_count - 1]);
    if (change.kind == CHANGE_NONE)
        return true;
    return run->options->unchecked ? session_note_unchecked(run->session, error)
                                   : refuse_change(change, error);
}

/* A free head cannot repeat a direction. The ritual ties its rounds together instead. */
static bool take_all_guided(Run *run, Error *error)
{
    TakeRequest request;
    run->guide.recorder = &run->recorder;
    while (guide_next(&run->guide, &request)) {
        SCOPED(take_free) Take take = {0};
        SCOPED(measurements_free) Measurements found = {0};
        if (!make_take(run, &request, &take, &found, error) ||
            !(request.is_repeat_check ? check_after_break(run, error) : follow_up(run, &take, error)))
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
        if (!repeat_check_if_needed(run, error))
            return false;
        /* Overlapping sweeps can only be told apart once the latency is known. */
        const bool timed = config_has_loopback(&run->session->config) || run->recorder.clock.known;
        schedule_next(run->session, timed, &request);
        if (timed && !schedule_opens(run->session))
            table_motion_schedule(&run->motion, &request);
        SCOPED(take_free) Take take = {0};
        SCOPED(measurements_free) Measurements found = {0};
        if (!make_take(run, &request, &take, &found, error) ||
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
    if (!start(run, error) || !take_rounds(run, error))
        return false;
    size_t mirrored;
    if (!settle_drift(run, error) || !close_session(run, error) ||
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
