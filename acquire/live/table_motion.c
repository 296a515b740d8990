#include "acquire/live/table_motion.h"

#include <stdlib.h>

#include "acquire/live/schedule.h"
#include "acquire/plan/continuous.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/turning.h"

#define LOG_INTERVAL_S 0.21 /* a little over the least that GRBL's makers allow */
#define RUN_UP_S 0.5
#define SAVING_S 0.05
#define MOST_LATE_STEPS 0.4
/* A take that came this near is corrected to its stop, and so keeps to the plan. */
#define AT_STOP_STEPS 0.2

static bool is_untried(const Session *session, size_t target)
{
    return target_is_pending(session, target) && !session->log.progress[target].tries;
}

static double sweeps_s(const Session *session, size_t together)
{
    return continuous_sweeps_s(&session->config, &session->sweeps.spacing, together);
}

/* The moment of a take to whose angle its sweeps are best corrected. */
static double label_s(const Recorder *recorder, double take_sweeps_s)
{
    const Session *session = recorder->session;
    return (take_sweeps_s - sweeps_s(session, 1)) / 2 +
           turning_label_s(deconvolver_sweep(recorder->reader.deconvolvers[session->sweeps.count - 1]));
}

/* The middle sweep of a round is to get the very angle of its stop. */
static double lead_share(const Recorder *recorder, double step_deg)
{
    const Session *session = recorder->session;
    const Round round = continuous_round(&session->route, session->route.count / 2);
    const size_t together =
        schedule_overlaps(session) ? route_together(&session->config, &session->route, round.first) : 1;
    const double takes = ceil((double)round.count / (double)together);
    const double take_s = fmax(sweeps_s(session, together) + USUAL_GAP_S,
                               fabs(step_deg) / takes / session->config.turntable.speed_deg_s);
    return ((takes - 1) / 2 + label_s(recorder, sweeps_s(session, together)) / take_s) / takes;
}

TableMotion table_motion_new(Recorder *recorder)
{
    const Session *session = recorder->session;
    if (!recorder->rig->turntable || !session->config.turntable.continuous)
        return (TableMotion){recorder};
    const double step_deg = continuous_step_deg(&session->route);
    size_t untried = 0;
    for (size_t i = 0; i < session->route.count; i++)
        untried += is_untried(session, i);
    return (TableMotion){recorder, step_deg, step_deg * lead_share(recorder, step_deg),
                         2 * untried > session->route.count, .gap_s = USUAL_GAP_S};
}

void table_motion_free(TableMotion *motion)
{
    free(motion->times_s);
    free(motion->angles_deg);
}

static Round targets_of(const TakeRequest *request)
{
    size_t first = request->targets[0], last = first;
    for (size_t i = 1; i < request->count; i++) {
        first = min_size(first, request->targets[i]);
        last = max_size(last, request->targets[i]);
    }
    return (Round){first, last + 1 - first};
}

static Slot slot_of(const TableMotion *motion, const TakeRequest *request)
{
    const Session *session = motion->recorder->session;
    const Round own = targets_of(request), round = continuous_round(&session->route, own.first);
    const double stop_deg = session->route.targets[round.first].turntable_deg,
                 start_deg = stop_deg - motion->lead_deg, each_deg = motion->step_deg / (double)round.count;
    return (Slot){start_deg + each_deg * (double)(own.first - round.first),
                  start_deg + each_deg * (double)(own.first + own.count - round.first), stop_deg,
                  sweeps_s(session, request->count)};
}

static double speed_of(const TableMotion *motion, Slot slot, double gap_s)
{
    return fmin(fabs(slot.to_deg - slot.from_deg) / (slot.sweeps_s + gap_s),
                motion->recorder->session->config.turntable.speed_deg_s);
}

/* Along the way that the table turns. */
static double way_deg(const TableMotion *motion, double from_deg, double to_deg)
{
    return copysign(1, motion->step_deg) * (to_deg - from_deg);
}

/* At a limit of its travel, the table has no room to pass a stop. */
static bool may_move(const TableMotion *motion, const TakeRequest *request)
{
    const Session *session = motion->recorder->session;
    const TurntableConfig *table = &session->config.turntable;
    const Slot slot = slot_of(motion, request);
    return fmin(slot.from_deg, slot.to_deg) >= table->min_deg &&
           fmax(slot.from_deg, slot.to_deg) <= table->max_deg &&
           (motion->retakes_too || !session->log.progress[request->targets[0]].attempts);
}

static bool request_untried(const Session *session, size_t first, TakeRequest *request)
{
    while (first < session->route.count && !is_untried(session, first))
        first++;
    return first < session->route.count && schedule_from(session, first, true, request);
}

/* A rig that has broken should show in retakes now, and not after a whole turn. */
static bool keeps_failing(const Session *session)
{
    size_t failed = 0;
    for (size_t index = session->log.take_count; index-- > 0 && failed < 2;) {
        const Take *take = &session->log.takes[index];
        if (take->is_repeat_check)
            continue;
        for (size_t i = 0; i < take->measurement_count; i++)
            if (take->measurements[i].quality.fault == FAULT_NONE)
                return false;
        failed++;
    }
    return failed == 2;
}

static double steepness_deg(const Session *session, size_t target)
{
    return fabs(session->route.targets[target].direction.elevation_deg);
}

/* A take's first and last sweeps are heard furthest from the stop. That matters least near the poles. */
static void put_horizon_in_the_middle(const Session *session, TakeRequest *request)
{
    size_t *targets = request->targets;
    for (size_t first = 0, end = request->count; first + 1 < end;) {
        size_t steepest = first;
        for (size_t i = first + 1; i < end; i++)
            if (steepness_deg(session, targets[i]) > steepness_deg(session, targets[steepest]))
                steepest = i;
        const size_t place = first > request->count - end ? --end : first++, target = targets[steepest];
        targets[steepest] = targets[place];
        targets[place] = target;
    }
}

void table_motion_schedule(TableMotion *motion, TakeRequest *request)
{
    const Session *session = motion->recorder->session;
    if (motion->step_deg == 0 || keeps_failing(session) || !request_untried(session, 0, request) ||
        !may_move(motion, request))
        return;
    request->motion = motion;
    put_horizon_in_the_middle(session, request);
}

static double now_s(const TableMotion *motion)
{
    Audio *audio = motion->recorder->rig->audio;
    return audio->now_frame(audio) / motion->recorder->session->sweeps.current.rate_hz;
}

static bool log_angle(TableMotion *motion, Error *error)
{
    Turntable *table = motion->recorder->rig->turntable;
    double angle_deg;
    if (!table->locate(table, &angle_deg, error))
        return false;
    const double time_s = now_s(motion);
    if (motion->count && time_s <= motion->times_s[motion->count - 1])
        motion->count--;
    motion->times_s = memory_resize(motion->times_s, motion->count + 1, sizeof(double));
    motion->angles_deg = memory_resize(motion->angles_deg, motion->count + 1, sizeof(double));
    motion->times_s[motion->count] = time_s;
    motion->angles_deg[motion->count++] = angle_deg;
    return true;
}

static double log_age_s(const TableMotion *motion)
{
    return motion->count ? now_s(motion) - motion->times_s[motion->count - 1] : INFINITY;
}

/* How far the table has yet to go to an angle. Asking it costs time, so a recent answer is carried forward.
 */
static bool way_left_deg(TableMotion *motion, double angle_deg, double *left_deg, Error *error)
{
    if (log_age_s(motion) > 2 * LOG_INTERVAL_S && !log_angle(motion, error))
        return false;
    *left_deg = way_deg(motion, motion->angles_deg[motion->count - 1], angle_deg) -
                motion->speed_deg_s * log_age_s(motion);
    return true;
}

bool table_motion_is_on_course(TableMotion *motion, const TakeRequest *request, bool *on_course, Error *error)
{
    const Slot slot = slot_of(motion, request);
    double left_deg = 0;
    *on_course = motion->moving && fabs(slot.to_deg - motion->goal_deg) < 1e-6;
    if (*on_course && !way_left_deg(motion, slot.from_deg, &left_deg, error))
        return false;
    *on_course = *on_course && -left_deg < MOST_LATE_STEPS * fabs(motion->step_deg);
    return true;
}

double table_motion_start_deg(const TableMotion *motion, const TakeRequest *request)
{
    const TurntableConfig *table = &motion->recorder->session->config.turntable;
    const Slot slot = slot_of(motion, request);
    return clamp(slot.from_deg - copysign(RUN_UP_S * speed_of(motion, slot, motion->gap_s), motion->step_deg),
                 table->min_deg, table->max_deg);
}

/* The journal hears of it first: a controller finishes its way even if we are killed. */
static bool send_on(TableMotion *motion, double goal_deg, double speed_deg_s, Error *error)
{
    Turntable *table = motion->recorder->rig->turntable;
    motion->moving = true;
    motion->goal_deg = goal_deg;
    motion->goal_speed_deg_s = speed_deg_s;
    return session_note_turntable(motion->recorder->session, goal_deg, error) &&
           table->add_stretch(table, goal_deg, speed_deg_s, error);
}

static bool await_slot(TableMotion *motion, Slot slot, Error *error)
{
    for (double left_deg = 0; way_left_deg(motion, slot.from_deg, &left_deg, error);) {
        const double left_s = left_deg / motion->speed_deg_s;
        motion->late_s = clamp(-left_s, 0, slot.sweeps_s);
        if (!rig_wait(motion->recorder->rig, clamp(left_s, 0, LOG_INTERVAL_S), error))
            return false;
        if (left_s <= LOG_INTERVAL_S)
            return true;
    }
    return false;
}

static void look_ahead(TableMotion *motion, const TakeRequest *request)
{
    const Round own = targets_of(request);
    TakeRequest next;
    motion->next_is_due =
        request_untried(motion->recorder->session, own.first + own.count, &next) && may_move(motion, &next);
    if (!motion->next_is_due)
        return;
    motion->next = slot_of(motion, &next);
    motion->next_is_due =
        way_deg(motion, motion->goal_deg, motion->next.from_deg) < fabs(motion->step_deg) / 2;
}

bool table_motion_enter(TableMotion *motion, const TakeRequest *request, Error *error)
{
    const Slot slot = motion->slot = slot_of(motion, request);
    const double wait_s = recorder_wait_s(motion->recorder);
    if (motion->moving) {
        motion->gap_s = wait_s + clamp(now_s(motion) - motion->idle_from_s, 0, slot.sweeps_s);
    } else {
        motion->count = 0;
        motion->speed_deg_s = speed_of(motion, slot, fmax(motion->gap_s, wait_s + SAVING_S));
        if (!send_on(motion, slot.to_deg, motion->speed_deg_s, error))
            return false;
    }
    if (!await_slot(motion, slot, error))
        return false;
    motion->speed_deg_s = motion->goal_speed_deg_s;
    motion->idle_from_s = now_s(motion) + slot.sweeps_s + wait_s;
    motion->times_s[0] = motion->times_s[motion->count - 1];
    motion->angles_deg[0] = motion->angles_deg[motion->count - 1];
    motion->count = 1;
    look_ahead(motion, request);
    return true;
}

/* A take that began late gets half of that back on the next stretch; all of it would overshoot. */
void table_motion_watch(void *context)
{
    TableMotion *motion = context;
    if (motion->failure.kind || log_age_s(motion) < LOG_INTERVAL_S || !log_angle(motion, &motion->failure))
        return;
    if (motion->next_is_due)
        send_on(motion, motion->next.to_deg,
                speed_of(motion, motion->next, motion->gap_s + motion->late_s / 2), &motion->failure);
    motion->next_is_due = false;
}

bool table_motion_read_turn(TableMotion *motion, const Exchange *exchange, Turn *turn, Error *error)
{
    const Sound *record = exchange->record;
    if (motion->failure.kind) {
        *error = motion->failure;
        return false;
    }
    if ((motion->count < 2 || log_age_s(motion) > 2 * LOG_INTERVAL_S) && !log_angle(motion, error))
        return false;
    const double start_s = (double)exchange->first_frame / record->rate_hz,
                 end_s = start_s + (double)record->frames / record->rate_hz;
    if (motion->count < 2 || motion->times_s[0] > end_s)
        return FAIL(error,
                    "the table's angle could not be tied to the audio device's clock; set a shorter [audio] "
                    "buffer, or leave out [turntable] continuous");
    *turn = turn_from_log(motion->times_s, motion->angles_deg, motion->count, start_s, end_s);
    turn->last_s -= start_s;
    turn->first_s = 0;
    turn->wanted_deg = turn_angle_deg(turn, label_s(motion->recorder, motion->slot.sweeps_s));
    if (fabs(turn->wanted_deg - motion->slot.stop_deg) < AT_STOP_STEPS * fabs(motion->step_deg))
        turn->wanted_deg = motion->slot.stop_deg;
    return true;
}

void table_motion_halt(TableMotion *motion)
{
    Turntable *table = motion->recorder->rig->turntable;
    Error ignored;
    if (!motion->moving)
        return;
    table->halt(table);
    session_note_turntable(motion->recorder->session, table->angle_deg, &ignored);
}
