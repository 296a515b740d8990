#include "process/screen/sides.h"

#include "core/head/interaural.h"
#include "core/number.h"

#define SIDE_FROM_DEG 30   /* off the median plane, where any head shades the far ear ... */
#define SIDE_SHADOW_DB 1.0 /* ... by more than this */
#define SIDE_AGREEMENT 0.9 /* the share of those directions that must agree */

#define SIDE_DELAY_S 0.0001 /* any head has over twice that */

enum { MOST_TIMED = 200 };

static bool near_ear_is_first(const HrirSet *set)
{
    size_t lateral = 0, first = 0;
    for (size_t i = 0; i < set->count; i += set->count / MOST_TIMED + 1) {
        const double leftward = direction_vector(set->directions[i]).y;
        if (fabs(leftward) < sin(radians(SIDE_FROM_DEG)))
            continue;
        const double delay_s =
            interaural_delay_s(hrir(set, i, EAR_LEFT), hrir(set, i, EAR_RIGHT), set->taps, set->rate_hz);
        lateral++;
        first += (leftward > 0 ? -delay_s : delay_s) > SIDE_DELAY_S;
    }
    return lateral && first >= SIDE_AGREEMENT * lateral;
}

Sides sides_of(const HrirSet *set)
{
    size_t lateral = 0, near_louder = 0, far_louder = 0;
    for (size_t i = 0; i < set->count; i++) {
        const double leftward = direction_vector(set->directions[i]).y;
        const double left = energy(hrir(set, i, EAR_LEFT), set->taps),
                     right = energy(hrir(set, i, EAR_RIGHT), set->taps);
        if (left == 0 || right == 0 || fabs(leftward) < sin(radians(SIDE_FROM_DEG)))
            continue;
        const double shadow_db = power_to_db(leftward > 0 ? left / right : right / left);
        lateral++;
        near_louder += shadow_db > SIDE_SHADOW_DB;
        far_louder += shadow_db < -SIDE_SHADOW_DB;
    }
    if (!lateral)
        return SIDES_UNKNOWN;
    if (near_louder >= SIDE_AGREEMENT * lateral)
        return SIDES_RIGHT;
    if (far_louder >= SIDE_AGREEMENT * lateral)
        return SIDES_SWAPPED;
    return near_ear_is_first(set) ? SIDES_UNSHADOWED : SIDES_UNCLEAR;
}
