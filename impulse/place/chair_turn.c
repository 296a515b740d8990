#include "impulse/place/chair_turn.h"

#include "core/memory.h"
#include "core/number.h"
#include "impulse/turning.h"

/* On public heads, steps of 20° cost the azimuths 0.3°, and steps of 45° lose the way. */
#define LONGEST_STEP_DEG 25.0
#define UNCLEAR_MISS_S 60e-6 /* those heads leave up to 20 µs while they turn */
#define SURELY_TURNED_DEG 60.0
#define FACING_DEG 15.0 /* a careful start, and the most by which public heads sat askew */
#define RESTING_STEP_DEG 4.0

/* By its delays alone, a head that looks to one side and then to the other has turned once round. Whole turns
 * of public heads gain 0.8 to 5. */
#define LEAST_PINNA_GAIN 0.2

double chair_turned_deg(const ChairPath *path, Way way)
{
    return path->count ? way * (path->takes[0].azimuth_deg - path->takes[path->count - 1].azimuth_deg) : 0;
}

double chair_step_deg(const ChairPath *path, size_t take)
{
    const ChairTake *now = &path->takes[take];
    const double beats = fmax((now->time_s - now[-1].time_s) / path->period_s, 1);
    return fabs(now->azimuth_deg - now[-1].azimuth_deg) / beats;
}

bool chair_began_facing(const ChairPath *path)
{
    return path->count > 1 && fabs(wrap_180(path->takes->azimuth_deg)) < FACING_DEG &&
           chair_step_deg(path, 1) < RESTING_STEP_DEG;
}

double widest_gap_deg(const double *azimuths_deg, size_t count)
{
    double widest_deg = count ? 0 : 360;
    for (size_t i = 0; i < count; i++) {
        double next_deg = 360;
        for (size_t j = 0; j < count; j++) {
            const double ahead_deg = 180 + wrap_180(azimuths_deg[j] - azimuths_deg[i] - 180);
            next_deg = ahead_deg > 1e-9 ? fmin(next_deg, ahead_deg) : next_deg;
        }
        widest_deg = fmax(widest_deg, next_deg);
    }
    return widest_deg;
}

/* Each step counts by its length, so that rests do not make up for haste. */
static double usual_step_deg(const ChairPath *path)
{
    double squares = 0, sum = 1e-9;
    for (size_t i = 1; i < path->count; i++) {
        squares += pow(chair_step_deg(path, i), 2);
        sum += chair_step_deg(path, i);
    }
    return squares / sum;
}

Fault chair_turn_fault(const ChairPath *path, Way way, double leeway)
{
    OWNED double *sure_deg = NEW(double, path->count); /* from the start */
    size_t sure = 0;
    for (const ChairTake *take = path->takes; take < path->takes + path->count; take++)
        if (chair_take_is_sure(take))
            sure_deg[sure++] = take->azimuth_deg - path->takes[0].azimuth_deg;
    const Extremes reach = extremes_of(sure_deg, sure);
    const double ahead_deg = way == WAY_RIGHT ? reach.highest : -reach.lowest;
    const double back_deg = reach.highest - reach.lowest - ahead_deg;
    if (usual_step_deg(path) > leeway * LONGEST_STEP_DEG)
        return FAULT_TURN_FAST;
    if (path->miss_s > leeway * UNCLEAR_MISS_S || 2 * sure < path->count)
        return FAULT_TURN_UNCLEAR;
    if (back_deg > fmax(ahead_deg, SURELY_TURNED_DEG))
        return FAULT_TURN_REVERSED;
    if (widest_gap_deg(sure_deg, sure) <= leeway * CHAIR_WIDEST_GAP_DEG)
        return path->pinna_gain > LEAST_PINNA_GAIN / leeway ? FAULT_NONE : FAULT_TURN_UNCLEAR;
    if (ahead_deg + back_deg < 360 - leeway * CHAIR_WIDEST_GAP_DEG)
        return 3 * path->spoilt > path->count ? FAULT_TURN_GAP : FAULT_TURN_SHORT;
    return path->spoilt ? FAULT_TURN_GAP : sure < path->count ? FAULT_TURN_UNCLEAR : FAULT_TURN_FAST;
}

/* The sweep is heard between the take before and the one after. The chair stands beyond the path's ends. */
void chair_direct(const ChairPath *path, size_t take, const Sweep *sweep, Measurement *measurement)
{
    const double length_s = (double)sweep->frames / sweep->rate_hz;
    const double heard_s = sweep->rises ? sweep_passing_s(sweep, CHAIR_HEARD_HZ) : length_s / 2;
    const ChairTake *own = &path->takes[take];
    Turn turn = {TURN_POINTS, 0, length_s};
    for (size_t point = 0; point < TURN_POINTS; point++) {
        const double later_s = length_s * (double)point / (TURN_POINTS - 1) - heard_s;
        const ChairTake *other = later_s < 0 ? own - (take > 0) : own + (take + 1 < path->count);
        const double share = other == own ? 0 : clamp(later_s / (other->time_s - own->time_s), 0, 1);
        turn.angles_deg[point] = -own->azimuth_deg - share * (other->azimuth_deg - own->azimuth_deg);
    }
    turn.wanted_deg = turn_angle_deg(&turn, turning_label_s(sweep));
    measurement->direction = direction_tidy((Direction){-turn.wanted_deg, path->elevation_deg});
    turning_note_azimuths(&turn, sweep, 0, measurement);
}
