/* When a run repeats a finished direction, and what follows from it. */
#include "acquire/closing.h"
#include "acquire/live/repeat_check.h"
#include "acquire/live/running.h"
#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

enum { REPEAT_CHECK_TRIES = 3, REPEAT_CHECK_ATTEMPT = 1000 };

#define LEAST_LIKENESS 0.85
#define MOST_LEVEL_CHANGE_DB 2.0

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
    if (!run_make_take(run, &request, &take, &found, error))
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

bool repeats_tie(Run *run, Error *error)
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
        const bool settles = stream_clock_closing_target(clock, session, &target);
        if (!settles && try == 0)
            return true;
        if (!settles) /* it was needed, and the latency has jumped since */
            break;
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

bool repeats_close(Run *run, Error *error)
{
    Repeat repeat;
    if (!settle_drift(run, error))
        return false;
    for (size_t target; closing_is_due(&run->recorder.reader, &target);)
        if (!repeat_direction(run, target, true, &repeat, error))
            return false;
    return true;
}

bool repeats_tie_free_head(Run *run, Error *error)
{
    const TakeLog *log = &run->session->log;
    const Change change = closing_after_break(&run->recorder.reader, &log->takes[log->take_count - 1]);
    if (change.kind == CHANGE_NONE)
        return true;
    return run->options->unchecked ? session_note_unchecked(run->session, error)
                                   : refuse_change(change, error);
}
