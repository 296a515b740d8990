#include "acquire/run.h"

#include "acquire/anchor.h"
#include "acquire/extract.h"
#include "acquire/relay_test.h"
#include "acquire/schedule.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

enum { ANCHOR_TRIES = 3, STREAK_TO_ASK = 3, ANCHOR_ATTEMPT = 1000 };

typedef struct {
    Recorder recorder;
    Session *session;
    const RunOptions *options;
    RunOutcome *outcome;
    size_t takes;
    bool table_doubtful; /* it may have been moved since the last run */
    size_t streak;       /* of directions given up in a row */
    bool asked[FAULT_COUNT];
} Run;

/* The journal hears of a move first: a controller finishes it even if we are killed. */
static bool turn_table(Run *run, double angle_deg, bool even_if_there, Error *error)
{
    Turntable *table = run->recorder.rig->turntable;
    if (!table || (fabs(table->angle_deg - angle_deg) < 1e-3 && !even_if_there))
        return true;
    if (!session_note_turntable(run->session, angle_deg, error))
        return false;
    if (table->turn(table, angle_deg, error))
        return true;
    Error ignored;
    session_note_turntable(run->session, table->angle_deg, &ignored);
    return false;
}

/* The calibration cannot know of an amplifier that was turned up since, but the ears' microphones can. */
static bool check_exposure(const Run *run, const Take *take, Error *error)
{
    const LevelCalibration *level = run->options->level;
    const double limit_db = run->session->config.safety.max_spl_dba, ear_gain_db = 15;
    if (!level)
        return true;
    for (const Shot *shot = take->shots; shot < take->shots + take->shot_count; shot++) {
        const double heard_db = (level->full_scale_db_spl[0] + level->full_scale_db_spl[1]) / 2 +
                                take_total_level_dbfs(run->session, take) + shot->gain_db;
        if (shot->snr_db > 10 && heard_db > limit_db + ear_gain_db)
            return FAIL(
                error,
                "the microphones heard about %.0f dB from '%s', far over the limit of %g dB(A); a gain "
                "has changed, so turn it down and run `calibrate level` again",
                heard_db, session_loudspeaker(run->session, shot->target)->name, limit_db);
    }
    return true;
}

static bool make_take(Run *run, const Order *order, Take *take, Sound *responses, Error *error)
{
    const RunWatcher *watcher = &run->options->watcher;
    if (watcher->between && !watcher->between(watcher->context, run->recorder.rig, error))
        return false;
    if (interrupt_requested())
        return FAIL(error, "interrupted");
    if (!turn_table(run, run->session->route.targets[order->targets[0]].turntable_deg, false, error) ||
        !recorder_take(&run->recorder, order, take, responses, error) ||
        !session_add_take(run->session, take, error))
        return false;
    run->takes++;
    if (watcher->took)
        watcher->took(watcher->context, run->session, take);
    return check_exposure(run, take, error);
}

static bool anchor(Run *run, Error *error)
{
    Session *session = run->session;
    Order order = {.count = 1, .is_anchor = true};
    Fault fault = FAULT_NONE;
    for (size_t rank = 0; rank < ANCHOR_TRIES; rank++) {
        if (!anchor_choose(&run->recorder.judge, session->turntable_deg, rank, &order.targets[0]))
            return true; /* there is nothing yet that a new take would have to fit */
        SCOPED(take_free) Take take = {0};
        SCOPED(sound_free) Sound responses = {0};
        Match match = {0};
        Error unreadable;
        order.attempt = ANCHOR_ATTEMPT + session->take_count;
        order.level_dbfs =
            take_total_level_dbfs(session, &session->takes[session->progress[order.targets[0]].good_take]);
        if (!make_take(run, &order, &take, &responses, error))
            return false;
        fault = take.shots[0].fault;
        if (fault == FAULT_NONE && !anchor_compare(&run->recorder, &take, &responses, &match, &unreadable))
            fault = FAULT_DAMAGED;
        if (match.likeness < 0.8)
            continue;
        if (!config_has_loopback(&session->config))
            run->recorder.origin_frame = take.origin_frame + match.later_frames;
        return true;
    }
    if (fault != FAULT_NONE && fault != FAULT_WRONG_SIDE)
        return FAIL(error,
                    "a finished direction could not be repeated, to tie the new takes to the old: %s; %s",
                    fault_text(fault), fault_cure(fault));
    return FAIL(error,
                "a finished direction no longer sounds as it did; seat the subject and the microphones as "
                "before, and if the turntable was moved, give its angle with --turntable-at");
}

static bool anchor_if_needed(Run *run, Error *error)
{
    const bool untimed = !config_has_loopback(&run->session->config) && isnan(run->recorder.origin_frame);
    const bool needed = untimed || run->table_doubtful;
    run->table_doubtful = false;
    return !needed || anchor(run, error);
}

/* What the operator mended may have spoilt this run's other takes too, if it was about left and right. */
static bool try_again_after_mending(Run *run, Fault fault, Error *error)
{
    Session *session = run->session;
    OWNED size_t *targets = NEW(size_t, session->route.count);
    size_t count = 0;
    for (size_t i = 0; i < session->route.count; i++) {
        const Progress *progress = &session->progress[i];
        if (progress->latest && session->takes[progress->latest_take].run == session->runs &&
            (fault == FAULT_WRONG_SIDE || progress->latest->fault != FAULT_NONE))
            targets[count++] = i;
    }
    run->outcome->given_up = 0;
    return session_reject(session, targets, count, fault == FAULT_WRONG_SIDE ? FAULT_MIRRORED : FAULT_NONE,
                          true, error);
}

static bool follow_up(Run *run, const Take *take, Error *error)
{
    const RunWatcher *watcher = &run->options->watcher;
    Fault last = FAULT_NONE;
    for (const Shot *shot = take->shots; shot < take->shots + take->shot_count; shot++) {
        if (shot->fault == FAULT_NONE)
            run->streak = 0;
        if (shot->fault == FAULT_NONE || target_is_pending(run->session, shot->target))
            continue;
        last = shot->fault;
        run->streak++;
        run->outcome->given_up++;
        if (run->session->progress[shot->target].good)
            WARN("the retake of direction %zu failed (%s), so its earlier take stays", shot->target + 1,
                 fault_text(last));
    }
    if (last == FAULT_NONE || run->streak < STREAK_TO_ASK || run->asked[last] || !watcher->mend)
        return true;
    run->asked[last] = true;
    return !watcher->mend(watcher->context, run->recorder.rig, last) ||
           try_again_after_mending(run, last, error);
}

static bool take_all_pending(Run *run, Error *error)
{
    Order order;
    while (schedule_next(run->session, false, &order)) {
        if (!anchor_if_needed(run, error))
            return false;
        /* Overlapping sweeps can only be told apart once the latency is known. */
        schedule_next(run->session,
                      config_has_loopback(&run->session->config) || !isnan(run->recorder.origin_frame),
                      &order);
        SCOPED(take_free) Take take = {0};
        SCOPED(sound_free) Sound responses = {0};
        if (!make_take(run, &order, &take, &responses, error) ||
            (relay_test_is_due(&run->recorder, run->takes, false) && !relay_test(&run->recorder, error)) ||
            !follow_up(run, &take, error))
            return false;
    }
    return true;
}

static bool reject_in_hindsight(Run *run, Fault fault, size_t *count, Error *error)
{
    OWNED size_t *targets = NEW(size_t, run->session->route.count);
    *count = judge_in_hindsight(&run->recorder.judge, fault, targets);
    if (*count)
        notice(NOTICE_INFO, "Looking back, %zu more takes are set aside: %s.", *count, fault_text(fault));
    return session_reject(run->session, targets, *count, fault, false, error);
}

static bool measure(Run *run, Error *error)
{
    Session *session = run->session;
    const bool manual_table = driver_is_manual(session->config.turntable.driver), resumed = session->runs > 1;
    run->table_doubtful = resumed && run->recorder.rig->turntable && !manual_table;
    if ((resumed && manual_table && !turn_table(run, session->turntable_deg, true, error)) ||
        !recorder_zero_tracker(&run->recorder, error))
        return false;
    for (size_t rejected = 1; rejected;)
        if (!take_all_pending(run, error) || !reject_in_hindsight(run, FAULT_ARRIVAL, &rejected, error))
            return false;
    size_t mirrored;
    if ((relay_test_is_due(&run->recorder, run->takes, true) && !relay_test(&run->recorder, error)) ||
        !reject_in_hindsight(run, FAULT_MIRRORED, &mirrored, error))
        return false;
    /* The next session takes the table's position for 0. A chair needs no turning back. */
    return manual_table ? session_note_turntable(session, 0, error) : turn_table(run, 0, false, error);
}

bool run_session(Session *session, const Config *config, Rig *rig, const RunOptions *options,
                 RunOutcome *outcome, Error *error)
{
    if (!session_begin_run(session, config, error))
        return false;
    SCOPED(deconvolver_free) Deconvolver *deconvolver = session_deconvolver(session);
    Run run = {
        .recorder = {session, rig, {session, options->reference, options->head_absent}, deconvolver, NAN},
        .session = session,
        .options = options,
        .outcome = outcome,
    };
    const bool done = measure(&run, error);
    outcome->audio_s = run.recorder.audio_s;
    return done;
}
