#include "process/screen/sides.h"

#include "core/number.h"

#define SIDE_FROM_DEG 30   /* off the median plane, where any head shades the far ear ... */
#define SIDE_SHADOW_DB 1.0 /* ... by more than this */
#define SIDE_AGREEMENT 0.9 /* the share of those directions that must agree */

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
    return far_louder >= SIDE_AGREEMENT * lateral ? SIDES_SWAPPED : SIDES_UNCLEAR;
}
