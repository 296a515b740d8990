#include "impulse/place/free_head.h"

#include <stdint.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "impulse/place/common_delay.h"

enum { FEWEST_FOR_DISTANCES = 8, FEWEST_FOR_NOD = 20 };

/* The miss of the distances, in units of the lean, is 0 for a usual neck, 1 for a head that turns about its
 * own centre, and 2 for a usual neck that is mirrored. */
#define MIRRORED_MISS 1.35
#define SURE_DEVIATIONS 4.0

/* Takes of one round and one clock. */
typedef struct {
    size_t count;
    PlacedTake **placed;
    const double *arrivals_s, *ticks; /* at the centre */
} TimedRound;

static void remove_clock(const TimedRound *timed, double *values)
{
    const double slope = trend_through(timed->ticks, values, timed->count).slope;
    for (size_t i = 0; i < timed->count; i++)
        values[i] -= slope * timed->ticks[i];
    const double common = median(values, timed->count);
    for (size_t i = 0; i < timed->count; i++)
        values[i] -= common;
}

/* How much further away each take was than the solver has it. */
static double *further_m_new(const TimedRound *timed)
{
    double *further_m = NEW(double, timed->count);
    for (size_t i = 0; i < timed->count; i++)
        further_m[i] = SPEED_OF_SOUND_M_S * timed->arrivals_s[i] - timed->placed[i]->distance_m;
    remove_clock(timed, further_m);
    return further_m;
}

/* The solver's distances are those of a usual neck and chair. This makes them the true ones. */
static void time_distances(const TimedRound *timed)
{
    if (timed->count < FEWEST_FOR_DISTANCES)
        return;
    OWNED double *further_m = further_m_new(timed);
    OWNED double *scatter_m = NEW(double, timed->count);
    for (size_t i = 0; i < timed->count; i++)
        scatter_m[i] = fabs(further_m[i]);
    if (!(median(scatter_m, timed->count) < 0.08))
        return;
    for (size_t i = 0; i < timed->count; i++)
        if (scatter_m[i] < fmin(0.3, timed->placed[i]->distance_m / 2))
            timed->placed[i]->distance_m += further_m[i];
}

/* A neck is below the ears, so a head that leans towards the loudspeaker comes nearer. If it surely goes
 * further, front and back of the room were exchanged by an opening nod that went up. */
static bool nodded_up(const TimedRound *timed)
{
    if (timed->count < FEWEST_FOR_NOD)
        return false;
    OWNED double *further_m = further_m_new(timed);
    OWNED double *leaned_m = NEW(double, timed->count);
    for (size_t i = 0; i < timed->count; i++)
        leaned_m[i] = timed->placed[i]->leaned_m;
    remove_clock(timed, leaned_m);
    const Trend trend = trend_through(leaned_m, further_m, timed->count);
    return trend.slope > fmax(MIRRORED_MISS, 1 + SURE_DEVIATIONS * trend.miss / trend.spread);
}

/* An opening nod that went up mirrors a round's directions in the horizon. */
static void turn_about(FreeHead *head, size_t round)
{
    Round *turned = &head->rounds[round];
    turned->mount = rotation_product(turned->mount, rotation_from_angles(180, 0, 0));
    turned->azimuth_deg += 180;
    turned->elevation_deg =
        isnan(turned->stated_elevation_deg) ? -turned->elevation_deg : turned->stated_elevation_deg;
    for (PosedTake *take = head->takes; take < head->takes + head->count; take++)
        if (take->round == round && take->posture == POSTURE_NODDING)
            take->posture = POSTURE_FREE;
    WARN("the head came nearer when it seemed to lean away, so its opening nod went up, not down; that is "
         "allowed for, but listen whether above is above");
}

static bool is_timed(const FreeHead *head, size_t index)
{
    return !isnan(head->takes[index].itd_s) && !head->placed[index].stray;
}

/* When each timed take's sound reached the centre of the head. */
static double *centre_arrivals_s(const FreeHead *head)
{
    OWNED TimedTake *timed = NEW(TimedTake, head->count);
    double *arrivals_s = NEW(double, head->count);
    size_t count = 0;
    for (size_t i = 0; i < head->count; i++) {
        const PosedTake *take = &head->takes[i];
        if (is_timed(head, i))
            timed[count++] = (TimedTake){head->placed[i].direction,
                                         {take->left_onset_s, take->left_onset_s - take->itd_s}};
    }
    common_delay_restore(timed, count);
    for (size_t i = 0; i < count; i++)
        arrivals_s[i] = timed[i].centre_s;
    return arrivals_s;
}

/* False where it has turned a round about, which must then be solved again. */
static bool ask_arrivals(FreeHead *head, bool may_turn)
{
    OWNED double *arrivals_s = centre_arrivals_s(head);
    OWNED double *ticks = NEW(double, head->count);
    OWNED PlacedTake **placed = NEW(PlacedTake *, head->count);
    size_t turned = SIZE_MAX;
    for (size_t i = 0, first = 0, end = 0; i < head->count; i++) {
        const PosedTake *take = &head->takes[i];
        if (is_timed(head, i)) {
            placed[end] = &head->placed[i];
            ticks[end++] = take->tick;
        }
        if (i + 1 < head->count && take[1].round == take->round && !take[1].new_clock)
            continue;
        const TimedRound timed = {end - first, placed + first, arrivals_s + first, ticks + first};
        if (may_turn && take->round != turned && nodded_up(&timed)) {
            turn_about(head, take->round);
            turned = take->round;
        }
        time_distances(&timed);
        first = end;
    }
    return turned == SIZE_MAX;
}

bool free_head_place(FreeHead *head, Error *error)
{
    if (!free_head_solve(head, error))
        return false;
    return ask_arrivals(head, true) || (free_head_solve(head, error) && ask_arrivals(head, false));
}
