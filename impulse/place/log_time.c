#include "impulse/place/log_time.h"

#include "core/memory.h"
#include "core/number.h"
#include "impulse/place/pose_fit.h"

enum { LOOKS = 21, MOST_STEPS = 100000 };

#define LONGEST_GAP_S 1.6
#define MOVING_DEG 3.0 /* a still head sways by about 1° */
#define LOG_END_S 0.1  /* for which the first and the last pose still hold */

/* In the logarithm of the likelihood. The model's errors repeat with the poses, so it takes far more than
 * independent ones would. */
#define RIVAL_MISFIT 16.0

static bool pose_at(const SensorLog *log, double time_s, Rotation *pose)
{
    double share;
    const size_t row = interval_at(log->times_s, log->count, time_s, &share);
    *pose = rotation_blend(log->sensor[row], log->sensor[row + 1], share);
    *pose = log->inverse ? rotation_inverse(*pose) : *pose;
    return time_s > log->times_s[0] - LOG_END_S && time_s < log->times_s[log->count - 1] + LOG_END_S &&
           log->times_s[row + 1] - log->times_s[row] < LONGEST_GAP_S;
}

HeldPose log_held_pose(const SensorLog *log, double middle_s, double duration_s)
{
    Rotation poses[LOOKS];
    HeldPose held = {NO_ROTATION};
    for (size_t i = 0; i < LOOKS; i++) {
        if (!pose_at(log, middle_s + duration_s * ((double)i / (LOOKS - 1) - 0.5), &poses[i]))
            held.wander_deg = INFINITY;
        held.mean = rotation_blend(held.mean, poses[i], 1 / (double)(i + 1));
    }
    for (size_t i = 0; i < LOOKS; i++)
        held.wander_deg = fmax(held.wander_deg, rotation_angle_deg(held.mean, poses[i]));
    return held;
}

/* In the middle half of a sweep, so that a scan's steps cannot miss the stillness. */
static bool moves_at(const SensorLog *log, double middle_s, double sweep_s)
{
    Rotation before, after;
    pose_at(log, middle_s - sweep_s / 4, &before);
    pose_at(log, middle_s + sweep_s / 4, &after);
    return rotation_angle_deg(before, after) > MOVING_DEG;
}

/* A sweep that the log lacks counts as much as one that does not fit at all. One in which the head moves
 * counts half: the way between two orderly poses fits the delays too. */
static double misfit_at(const SensorLog *log, HeardSweeps sweeps, double offset_s)
{
    PosedTake posed[POSE_FIT_MOST_TAKES];
    const size_t all = min_size(sweeps.count, POSE_FIT_MOST_TAKES);
    size_t count = 0;
    double strays = 0;
    for (size_t i = 0; i < all; i++) {
        const double time_s = sweeps.takes[i].time_s + offset_s;
        posed[count] = sweeps.takes[i];
        const bool logged = pose_at(log, time_s, &posed[count].sensor);
        count += logged;
        strays += !logged ? 1 : moves_at(log, time_s, sweeps.sweep_s) ? 0.5 : 0;
    }
    return 2 * count < all ? INFINITY : pose_misfit(posed, count) + strays * STRAY_MISFIT;
}

static double wander_at(const SensorLog *log, HeardSweeps sweeps, double offset_s)
{
    const size_t count = min_size(sweeps.count, POSE_FIT_MOST_TAKES);
    double sum_deg = 0;
    for (size_t i = 0; i < count; i++)
        sum_deg += fmin(log_held_pose(log, sweeps.takes[i].time_s + offset_s, sweeps.sweep_s).wander_deg, 10);
    return sum_deg / (double)count;
}

double log_stillest_offset_s(const SensorLog *log, HeardSweeps sweeps, double near_s)
{
    enum { STEPS = 101 };
    const double step_s = sweeps.step_s / (STEPS - 1), first_s = near_s - sweeps.step_s / 2;
    const double most_misfit = 1.5 * misfit_at(log, sweeps, near_s) + RIVAL_MISFIT;
    double wanders_deg[STEPS], least_deg = INFINITY, sum = 0, ties = 0;
    for (size_t i = 0; i < STEPS; i++) {
        const double offset_s = first_s + step_s * (double)i;
        wanders_deg[i] =
            misfit_at(log, sweeps, offset_s) <= most_misfit ? wander_at(log, sweeps, offset_s) : INFINITY;
        least_deg = fmin(least_deg, wanders_deg[i]);
    }
    for (size_t i = 0; i < STEPS; i++)
        if (wanders_deg[i] <= least_deg + 0.05) {
            sum += (double)i;
            ties++;
        }
    return first_s + step_s * sum / ties;
}

/* The misfit along the whole log. */
typedef struct {
    size_t count;
    double first_s, step_s;
    double *misfits;
} Scan;

static size_t scan_best(const Scan *scan)
{
    size_t best = 0;
    for (size_t i = 1; i < scan->count; i++)
        best = scan->misfits[i] < scan->misfits[best] ? i : best;
    return best;
}

static double scan_offset_s(const Scan *scan, size_t index)
{
    return scan->first_s + scan->step_s * (double)index;
}

LogOffsets log_offsets(const SensorLog *log, HeardSweeps sweeps)
{
    const double span_s = log->times_s[log->count - 1] - log->times_s[0];
    const double step_s = fmax(0.2, span_s / MOST_STEPS);
    const PosedTake *middle = &sweeps.takes[min_size(sweeps.count, POSE_FIT_MOST_TAKES) / 2];
    const size_t count = (size_t)fmin(span_s / step_s, MOST_STEPS) + 1;
    OWNED double *misfits = NEW(double, count);
    const Scan scan = {count, log->times_s[0] - middle->time_s, step_s, misfits};
    for (size_t i = 0; i < count; i++)
        misfits[i] = misfit_at(log, sweeps, scan_offset_s(&scan, i));
    const double most_misfit = misfits[scan_best(&scan)] + RIVAL_MISFIT;
    LogOffsets found = {0};
    for (size_t best = scan_best(&scan); found.count < MOST_OFFSETS && misfits[best] < most_misfit;
         best = scan_best(&scan)) {
        const double offset_s = log_stillest_offset_s(log, sweeps, scan_offset_s(&scan, best));
        bool is_new = true;
        for (size_t i = 0; i < found.count; i++)
            is_new = is_new && fabs(found.offsets_s[i] - offset_s) > sweeps.step_s / 2;
        if (is_new)
            found.offsets_s[found.count++] = offset_s;
        for (size_t i = 0; i < count; i++)
            if (i == best || fabs(scan_offset_s(&scan, i) - offset_s) <= sweeps.step_s / 2)
                misfits[i] = INFINITY;
    }
    return found;
}
