#include "impulse/place/log_time.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/signal/matrix.h"

enum { TERMS = 10, MOST_TAKES = 120, LOOKS = 21, MOST_OFFSETS = 100000 };

#define LONGEST_GAP_S 1.6
#define LOG_END_S 0.1 /* for which the first and the last pose still hold */

static bool pose_at(const SensorLog *log, double time_s, Rotation *pose)
{
    double share;
    const size_t row = interval_at(log->times_s, log->count, time_s, &share);
    *pose = rotation_blend(log->sensor[row], log->sensor[row + 1], share);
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

/* Whatever the mount and the loudspeaker, the delay is nearly linear in the nine cells of the rotation. */
static void fill_terms(Rotation pose, double *terms)
{
    static const Vector axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (size_t i = 0; i < 3; i++) {
        const Vector turned = rotation_turn(pose, axes[i]);
        *terms++ = turned.x;
        *terms++ = turned.y;
        *terms++ = turned.z;
    }
    *terms = 1;
}

/* What such a fit leaves, raised by the share of the takes that the log lacks. */
static double miss_at(const SensorLog *log, const PosedTake *takes, size_t count, double offset_s)
{
    double cells[MOST_TAKES * TERMS], itds_s[MOST_TAKES], sum_s = 0;
    Matrix terms = {0, TERMS, cells};
    for (size_t i = 0; i < count; i++) {
        Rotation pose;
        if (!pose_at(log, takes[i].time_s + offset_s, &pose))
            continue;
        fill_terms(pose, matrix_row(&terms, terms.rows));
        itds_s[terms.rows++] = takes[i].itd_s;
    }
    if (2 * terms.rows < count || terms.rows < 2 * TERMS)
        return INFINITY;
    SCOPED(matrix_free) Matrix normal = matrix_product(&terms, TRANSPOSED, &terms, AS_IS);
    SCOPED(matrix_free)
    Matrix weights = matrix_product(&terms, TRANSPOSED, &(Matrix){terms.rows, 1, itds_s}, AS_IS);
    for (size_t k = 0; k < TERMS; k++)
        matrix_row(&normal, k)[k] += 1e-6;
    if (!matrix_solve_positive(&normal, &weights))
        return INFINITY;
    SCOPED(matrix_free) Matrix fitted = matrix_product(&terms, AS_IS, &weights, AS_IS);
    for (size_t i = 0; i < terms.rows; i++)
        sum_s += fabs(fitted.values[i] - itds_s[i]);
    return sum_s / (double)(terms.rows - TERMS) * (double)count / (double)terms.rows;
}

static double wander_at(const SensorLog *log, const PosedTake *takes, size_t count, double offset_s,
                        double span_s)
{
    double sum_deg = 0;
    for (size_t i = 0; i < count; i++)
        sum_deg += fmin(log_held_pose(log, takes[i].time_s + offset_s, span_s).wander_deg, 10);
    return sum_deg / (double)count;
}

/* The delays fit for as long as each pose was held. Within that, the sweeps lie where the head is stillest.
 */
static double stillest_offset_s(const SensorLog *log, const PosedTake *takes, size_t count, double near_s,
                                double sweep_s)
{
    enum { STEPS = 161 };
    const double step_s = fmax(sweep_s, 1) / 50, first_s = near_s - step_s * (STEPS - 1) / 2;
    const double most_miss_s = 1.3 * miss_at(log, takes, count, near_s) + 1e-6;
    double wanders_deg[STEPS], least_deg = INFINITY, sum = 0, ties = 0;
    for (size_t i = 0; i < STEPS; i++) {
        const double offset_s = first_s + step_s * (double)i;
        wanders_deg[i] = miss_at(log, takes, count, offset_s) <= most_miss_s
                             ? wander_at(log, takes, count, offset_s, sweep_s)
                             : INFINITY;
        least_deg = fmin(least_deg, wanders_deg[i]);
    }
    for (size_t i = 0; i < STEPS; i++)
        if (wanders_deg[i] <= least_deg + 0.05) {
            sum += (double)i;
            ties++;
        }
    return first_s + step_s * sum / ties;
}

double log_offset_s(const SensorLog *log, const PosedTake *takes, size_t count, double sweep_s)
{
    count = min_size(count, MOST_TAKES); /* over more, the yaw's drift would blur the fit */
    const double span_s = log->times_s[log->count - 1] - log->times_s[0];
    const double first_s = log->times_s[0] - takes[count / 2].time_s,
                 step_s = fmax(0.2, span_s / MOST_OFFSETS);
    double best_s = NAN, least_s = INFINITY;
    for (size_t i = 0; i < MOST_OFFSETS && step_s * (double)i <= span_s; i++) {
        const double offset_s = first_s + step_s * (double)i, miss_s = miss_at(log, takes, count, offset_s);
        best_s = miss_s < least_s ? offset_s : best_s;
        least_s = fmin(least_s, miss_s);
    }
    return isnan(best_s) ? NAN : stillest_offset_s(log, takes, count, best_s, sweep_s);
}
