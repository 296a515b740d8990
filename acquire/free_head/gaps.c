#include "acquire/free_head/gaps.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"

#define MOST_WINDING_DEG 270.0
#define LEAST_REACH_DEG 25.0
#define MOST_REACH_DEG 40.0
#define LARGE_GAP_DEG 35.0  /* among larger ones the nearest comes first */
#define COST_OF_TRAVEL 0.15 /* degrees of gap for each degree on the way */

Move gaps_move(Direction from, Direction to, double wound_deg)
{
    double turn_deg = wrap_180(from.azimuth_deg - to.azimuth_deg);
    if (fabs(wound_deg + turn_deg) > MOST_WINDING_DEG && wound_deg * turn_deg > 0)
        turn_deg -= copysign(360, turn_deg);
    return (Move){turn_deg, from.elevation_deg - to.elevation_deg};
}

typedef struct {
    size_t count;
    Vector *vectors;
} Covered;

static void covered_free(Covered *covered)
{
    free(covered->vectors);
}

static Covered covered_by(const Session *session)
{
    Covered covered = {0, NEW(Vector, session->route.count)};
    for (const Progress *p = session->log.progress; p < session->log.progress + session->route.count; p++)
        if (p->good && !p->asked_again)
            covered.vectors[covered.count++] = direction_vector(p->good->direction);
    return covered;
}

static double clearance_deg(const Covered *covered, Direction direction)
{
    if (!covered->count)
        return 180;
    const Vector wanted = direction_vector(direction);
    const Vector nearest = covered->vectors[vector_nearest(covered->vectors, covered->count, wanted)];
    return degrees(acos(clamp(vector_dot(wanted, nearest), -1, 1)));
}

double gaps_clearance_deg(const Session *session, Direction direction)
{
    SCOPED(covered_free) Covered covered = covered_by(session);
    return clearance_deg(&covered, direction);
}

/* A little more than the subject has managed so far, above the loudspeaker's elevation for a `sign` of 1. */
static double reach_deg(const Session *session, double sign)
{
    double reach_deg = LEAST_REACH_DEG;
    for (size_t i = 0; i < session->route.count; i++)
        if (session->log.progress[i].good)
            reach_deg =
                fmax(reach_deg, 8 + sign * (session->log.progress[i].good->direction.elevation_deg -
                                            session_loudspeaker(session, i)->direction.elevation_deg));
    return fmin(reach_deg, MOST_REACH_DEG);
}

void misses_add(Misses *misses, Direction goal)
{
    misses->goals[misses->count++ % COUNT_OF(misses->goals)] = goal;
}

/* A goal that was missed counts as covered, and so does what lies as far out for some way round. */
static double gap_deg(const Covered *covered, const Misses *misses, Direction place)
{
    double gap_deg = fmin(clearance_deg(covered, place), LARGE_GAP_DEG);
    for (size_t i = 0; i < min_size(misses->count, COUNT_OF(misses->goals)); i++) {
        const Direction missed = misses->goals[i];
        gap_deg = fmin(gap_deg, hypot(wrap_180(place.azimuth_deg - missed.azimuth_deg) / 4,
                                      2 * (place.elevation_deg - missed.elevation_deg)));
    }
    return gap_deg;
}

Direction gaps_choose(const Session *session, size_t loudspeaker, const Misses *misses, Direction from,
                      double wound_deg)
{
    enum { RINGS = 11, AZIMUTHS = 48 };
    const double level_deg = session->config.table.rows[loudspeaker].direction.elevation_deg;
    const double low_deg = fmax(level_deg - reach_deg(session, -1), -80),
                 high_deg = fmin(level_deg + reach_deg(session, 1), 80);
    SCOPED(covered_free) Covered covered = covered_by(session);
    Direction best = from;
    double best_worth = -INFINITY;
    for (size_t ring = 0; ring < RINGS; ring++)
        for (size_t i = 0; i < AZIMUTHS; i++) {
            const Direction place = {360.0 * (double)i / AZIMUTHS,
                                     low_deg + (high_deg - low_deg) * (double)ring / (RINGS - 1)};
            const Move move = gaps_move(from, place, wound_deg);
            const double worth =
                gap_deg(&covered, misses, place) - COST_OF_TRAVEL * hypot(move.turn_deg, move.lean_deg);
            if (worth > best_worth) {
                best_worth = worth;
                best = place;
            }
        }
    return best;
}
