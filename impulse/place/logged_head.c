#include "impulse/place/logged_head.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"

#define SOME_DOUBT_DEG 5.0
#define MOST_DOUBT_DEG 8.0
#define MOVE_MORE                                                                                            \
    "take 60 or more poses over a whole turn, and tilt the head by 20° or more in each: forward, back and " \
    "to both sides"

/* A player that repeats the sweep at even steps is a clock, whatever its rate. */
static void count_ticks(const FreeHead *head)
{
    OWNED double *steps_s = NEW(double, head->count);
    for (size_t i = 1; i < head->count; i++)
        steps_s[i - 1] = head->takes[i].time_s - head->takes[i - 1].time_s;
    const double step_s = fmax(median(steps_s, head->count - 1), 1e-3);
    for (PosedTake *take = head->takes + 1; take < head->takes + head->count; take++)
        take->tick = take[-1].tick + round((take->time_s - take[-1].time_s) / step_s);
}

static bool find_offset(const LoggedSweeps *sweeps, const FreeHead *head, double *offset_s, Error *error)
{
    const SensorLog *log = &sweeps->log;
    OWNED PosedTake *heard = NEW(PosedTake, head->count);
    size_t count = 0;
    for (size_t i = 0; i < head->count; i++)
        if (!isnan(head->takes[i].itd_s))
            heard[count++] = head->takes[i];
    if (count < LEAST_LOGGED_TAKES)
        return REFUSE(error, "%zu sweeps are too few to find the directions; " MOVE_MORE, count);
    *offset_s = log_offset_s(log, heard, count, sweeps->sweep_s);
    return !isnan(*offset_s) ||
           REFUSE(error,
                  "the log, of %.3g s, holds poses for less than half of the sweeps, which last %.0f s; log "
                  "several poses a second, from before the first sweep until after the last",
                  log->times_s[log->count - 1] - log->times_s[0],
                  head->takes[head->count - 1].time_s - head->takes[0].time_s);
}

static bool keep_still_takes(const LoggedSweeps *sweeps, double offset_s, FreeHead *head, Error *error)
{
    const size_t all = head->count;
    head->count = 0;
    for (PosedTake *take = head->takes; take < head->takes + all; take++) {
        const HeldPose held = log_held_pose(&sweeps->log, take->time_s + offset_s, sweeps->sweep_s);
        take->sensor = held.mean;
        if (held.wander_deg <= sweeps->tolerance_deg)
            head->takes[head->count++] = *take;
    }
    return head->count >= LEAST_LOGGED_TAKES || REFUSE(error,
                                                       "the log shows a still head for only %zu of the %zu "
                                                       "sweeps; check that it is this recording's, "
                                                       "and move only between the sweeps",
                                                       head->count, all);
}

/* A head on a chair stays more or less upright, so the world's vertical stays put in the sensor. */
static bool check_upright(const FreeHead *head, Error *error)
{
    Vector up = {0};
    for (size_t i = 0; i < head->count; i++)
        up = vector_mix(up, 1, rotation_turn_back(head->takes[i].sensor, UPWARD), 1 / (double)head->count);
    return sqrt(vector_dot(up, up)) > 0.65 ||
           REFUSE(error,
                  "the poses do not turn about z; give quaternions that turn the sensor into a world whose z "
                  "is up, and check which column is qw");
}

static bool find_ritual(FreeHead *head, Error *error)
{
    PosedTake *first = head->takes, *last = first + head->count - 1, *nod = first;
    while (nod < last && rotation_angle_deg(first->sensor, nod->sensor) < LEAST_NOD_DEG + 3)
        nod++;
    const double tilt_deg = rotation_tilt_deg(first->sensor, nod->sensor);
    if (fabs(first->itd_s) > 150e-6 || fabs(nod->itd_s) > 200e-6 || tilt_deg < LEAST_NOD_DEG ||
        tilt_deg < 0.7 * rotation_angle_deg(first->sensor, nod->sensor))
        return REFUSE(
            error,
            "the sweeps at %.0f and %.0f s are not the opening ritual; face the loudspeaker with a level "
            "head for the first sweep, and look down by about 30° for the next",
            first->time_s, nod->time_s);
    first->posture = POSTURE_FACING;
    nod->posture = POSTURE_NODDING;
    round_begin(head->rounds, first, nod->sensor);
    if (rotation_tilt_deg(first->sensor, last->sensor) < 15 && !(fabs(last->itd_s) > 150e-6))
        last->posture = POSTURE_FACING;
    else
        WARN("the head does not face the loudspeaker in the last sweep, so the first alone shows what is "
             "level");
    return true;
}

bool logged_head_begin(const LoggedSweeps *sweeps, FreeHead *head, double *offset_s, Error *error)
{
    if (sweeps->distance_m < NEAREST_TO_FREE_HEAD_M)
        return REFUSE(error,
                      "a loudspeaker at %g m is too near for a head that moves; give {{option distance}} in "
                      "metres, and measure from %g m or more",
                      sweeps->distance_m, NEAREST_TO_FREE_HEAD_M);
    head->rounds = NEW(Round, 1);
    head->rounds[head->round_count++] = (Round){sweeps->distance_m, 0, NAN};
    if (!find_offset(sweeps, head, offset_s, error))
        return false;
    count_ticks(head);
    return keep_still_takes(sweeps, *offset_s, head, error) && check_upright(head, error) &&
           find_ritual(head, error);
}

bool logged_head_check(const FreeHead *head, Error *error)
{
    if (!(head->doubt_deg <= MOST_DOUBT_DEG))
        return REFUSE(error, "these poses leave the directions open by about %.0f°; " MOVE_MORE,
                      head->doubt_deg);
    if (head->doubt_deg > SOME_DOUBT_DEG)
        WARN("the directions are sure to only about %.0f°; next time, " MOVE_MORE, head->doubt_deg);
    return true;
}
