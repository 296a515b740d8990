#include "impulse/place/logged_head.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/place/free_head.h"
#include "impulse/place/pose_fit.h"

#define CLEARLY_LESS_MISFIT 4.0 /* odds of 50 to 1 */
#define SOME_DOUBT_DEG 5.0
#define MOST_DOUBT_DEG 8.0
#define MOVE_MORE                                                                                            \
    "take 60 or more poses over a whole turn, and tilt the head by 20° or more in each: forward, back and " \
    "to both sides"

/* One way to lay the log against the recording. */
typedef struct {
    SensorLog log;
    double offset_s; /* NAN where the log is too short */
    double rival_s;  /* another offset that would do as well, or NAN */
    double misfit;   /* minus the logarithm of its likelihood; INFINITY without a ritual */
    bool mirrored;
} Reading;

/* A player that repeats the sweep at even steps is a clock, whatever its rate. Returns that step. */
static double count_ticks(const FreeHead *head)
{
    OWNED double *steps_s = NEW(double, head->count);
    for (size_t i = 1; i < head->count; i++)
        steps_s[i - 1] = head->takes[i].time_s - head->takes[i - 1].time_s;
    const double step_s = fmax(median(steps_s, head->count - 1), 1e-3);
    for (PosedTake *take = head->takes + 1; take < head->takes + head->count; take++)
        take->tick = take[-1].tick + round((take->time_s - take[-1].time_s) / step_s);
    return step_s;
}

static bool keep_still_takes(const LoggedSweeps *sweeps, const Reading *reading, FreeHead *head, Error *error)
{
    const size_t all = head->count;
    head->count = 0;
    for (PosedTake *take = head->takes; take < head->takes + all; take++) {
        const HeldPose held = log_held_pose(&reading->log, take->time_s + reading->offset_s, sweeps->sweep_s);
        take->sensor = held.mean;
        if (held.wander_deg <= sweeps->tolerance_deg)
            head->takes[head->count++] = *take;
    }
    return head->count >= LEAST_LOGGED_TAKES ||
           REFUSE(error,
                  "the log shows a still head for only %zu of the %zu sweeps; check that it is this "
                  "recording's, and move only between the sweeps",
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
    return true;
}

static void swap_ears(const FreeHead *head)
{
    for (PosedTake *take = head->takes; take < head->takes + head->count; take++) {
        take->left_onset_s -= take->itd_s;
        take->itd_s *= -1;
    }
}

/* Gives each take its pose and its posture. */
static bool begin_round(const LoggedSweeps *sweeps, Reading *reading, FreeHead *head, Error *error)
{
    head->rounds = NEW(Round, 1);
    head->rounds[head->round_count++] = (Round){sweeps->distance_m, 0, NAN};
    if (!keep_still_takes(sweeps, reading, head, error) || !check_upright(head, error) ||
        !find_ritual(head, error))
        return false;
    reading->mirrored = free_head_is_mirrored(head);
    if (reading->mirrored)
        swap_ears(head);
    return true;
}

static Reading try_offset(const LoggedSweeps *sweeps, const SensorLog *log, const FreeHead *all,
                          double offset_s)
{
    Reading reading = {*log, offset_s, NAN, INFINITY};
    SCOPED(free_head_free)
    FreeHead head = {all->count, .takes = memory_copy(all->takes, all->count, sizeof(PosedTake))};
    Error ignored;
    if (!begin_round(sweeps, &reading, &head, &ignored))
        return reading;
    free_head_solve(&head, &ignored); /* if the best is refused, no worse one may stand in */
    const size_t unexplained =
        all->count - head.count + (head.takes[head.count - 1].posture != POSTURE_FACING);
    reading.misfit = head.misfit / 2 + STRAY_MISFIT * (double)unexplained;
    return reading;
}

/* Of the offsets at which the delays fit, the solver and the ritual leave one as a rule. */
static Reading weigh_offsets(const LoggedSweeps *sweeps, bool inverse, const FreeHead *all, HeardSweeps heard)
{
    SensorLog log = sweeps->log;
    log.inverse = inverse;
    const LogOffsets found = isnan(sweeps->offset_s)
                                 ? log_offsets(&log, heard)
                                 : (LogOffsets){1, {log_stillest_offset_s(&log, heard, sweeps->offset_s)}};
    Reading best = {log, found.count ? found.offsets_s[0] : NAN, NAN, INFINITY};
    Reading second = best;
    for (size_t i = 0; i < found.count; i++) {
        const Reading reading = try_offset(sweeps, &log, all, found.offsets_s[i]);
        if (reading.misfit < second.misfit)
            second = reading.misfit < best.misfit ? best : reading;
        if (reading.misfit < best.misfit)
            best = reading;
    }
    best.rival_s = second.misfit < best.misfit + CLEARLY_LESS_MISFIT ? second.offset_s : NAN;
    return best;
}

/* For a phone that lies flat, quaternions and their inverses both pass for a head's. But tilts of 25° double
 * the miss of the wrong ones. */
static bool choose_reading(const LoggedSweeps *sweeps, const FreeHead *all, Reading *reading, Error *error)
{
    OWNED PosedTake *takes = NEW(PosedTake, all->count);
    size_t count = 0;
    for (size_t i = 0; i < all->count; i++)
        if (!isnan(all->takes[i].itd_s))
            takes[count++] = all->takes[i];
    if (count < LEAST_LOGGED_TAKES)
        return REFUSE(error, "%zu sweeps are too few to find the directions; " MOVE_MORE, count);
    const HeardSweeps heard = {count, takes, sweeps->sweep_s, count_ticks(all)};
    const Reading usual = weigh_offsets(sweeps, false, all, heard),
                  inverse = weigh_offsets(sweeps, true, all, heard);
    *reading = inverse.misfit + CLEARLY_LESS_MISFIT < usual.misfit ? inverse : usual;
    return !isnan(reading->offset_s) ||
           REFUSE(error,
                  "the log, of %.3g s, holds poses for less than half of the sweeps, which last %.0f s; log "
                  "several poses a second, from before the first sweep until after the last",
                  sweeps->log.times_s[sweeps->log.count - 1] - sweeps->log.times_s[0],
                  all->takes[all->count - 1].time_s - all->takes[0].time_s);
}

static bool check_rival(const Reading *reading, Error *error)
{
    return isnan(reading->rival_s) ||
           REFUSE(error,
                  "the poses repeat, so the recording may begin at %.1f s of the log or at %.1f s; say which "
                  "with {{option log-offset}}",
                  reading->offset_s, reading->rival_s);
}

/* The wrong cure would give the HRTF of the subject's mirror image, which passes every check. */
static bool check_mirror(const LoggedSweeps *sweeps, const Reading *reading, Error *error)
{
    if (sweeps->mirrored && !reading->mirrored)
        return REFUSE(error, "the head turns the same way in the log as in the sound, so there is no mirror "
                             "image to undo; give {{option geometry heard}}");
    return sweeps->mirrored || !reading->mirrored ||
           REFUSE(
               error,
               "the head turns the other way in the log than in the sound, as it does with flipped "
               "quaternions, such as Sensor Logger's on iOS with Standardise Units & Frames. Do not guess, "
               "or "
               "the HRTF is a mirror image: tap the left microphone. If the channel that is read as left "
               "hears it, the log is flipped, so add {{option geometry clockwise}}. If not, name the right "
               "channels with {{option channels}}");
}

/* Nobody has led this head round, so its poses may leave the directions open. */
static bool check_doubt(const FreeHead *head, Error *error)
{
    if (!(head->doubt_deg <= MOST_DOUBT_DEG))
        return REFUSE(error, "these poses leave the directions open by about %.0f°; " MOVE_MORE,
                      head->doubt_deg);
    if (head->doubt_deg > SOME_DOUBT_DEG)
        WARN("the directions are sure to only about %.0f°; next time, " MOVE_MORE, head->doubt_deg);
    if (head->takes[head->count - 1].posture != POSTURE_FACING)
        WARN("the head does not face the loudspeaker in the last sweep, so the first alone shows what is "
             "level");
    return true;
}

bool logged_head_place(const LoggedSweeps *sweeps, FreeHead *head, double *offset_s, Error *error)
{
    Reading reading;
    if (sweeps->distance_m < NEAREST_TO_FREE_HEAD_M)
        return REFUSE(error,
                      "a loudspeaker at %g m is too near for a head that moves; give {{option distance}} in "
                      "metres, and measure from %g m or more",
                      sweeps->distance_m, NEAREST_TO_FREE_HEAD_M);
    if (!choose_reading(sweeps, head, &reading, error))
        return false;
    if (!begin_round(sweeps, &reading, head, error) || !free_head_place(head, error))
        return isnan(sweeps->offset_s) ? false
                                       : FAIL_AT(error, "at {{option log-offset %g}}", sweeps->offset_s);
    if (reading.log.inverse)
        notice(NOTICE_INFO,
               "The log's quaternions are flipped: they turn the world into the sensor, and are read so.");
    *offset_s = reading.offset_s;
    return check_doubt(head, error) && check_rival(&reading, error) && check_mirror(sweeps, &reading, error);
}
