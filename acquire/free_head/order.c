#include "acquire/free_head/order.h"

#include "core/memory.h"

#define MOST_TILT_DEG 80.0 /* that a seated person reaches */

/* In the units of the solver's misfit, where a usual take adds 1. They settle it while the takes do not. */
#define UNUSUAL_ORDER_MISFIT 3.0
#define SWAPPED_EARS_MISFIT 10.0

bool order_sees_nod(Rotation facing, Rotation nodding, double least_deg)
{
    const double tilt_deg = rotation_tilt_deg(facing, nodding);
    return tilt_deg > least_deg && tilt_deg > 0.8 * rotation_angle_deg(facing, nodding);
}

static bool is_humanly_possible(const FreeHead *head)
{
    bool nodded = false;
    const Rotation *facing = NULL;
    for (const PosedTake *take = head->takes; take < head->takes + head->count; take++) {
        if (take->posture == POSTURE_FACING)
            facing = &take->sensor;
        if (facing && rotation_tilt_deg(*facing, take->sensor) > MOST_TILT_DEG)
            return false;
        nodded |= facing && take->posture == POSTURE_NODDING && order_sees_nod(*facing, take->sensor, 0);
    }
    return nodded;
}

static double misfit_with_ears(const FreeHead *head, double sign)
{
    SCOPED(free_head_free)
    FreeHead trial = {head->count, 1, memory_copy(head->takes, head->count, sizeof(PosedTake)),
                      memory_copy(head->rounds, 1, sizeof(Round)), .misfit = INFINITY};
    Error told_by_the_real_fit;
    free_head_thin(&trial);
    for (size_t i = 0; i < trial.count; i++)
        trial.takes[i].itd_s *= sign;
    free_head_solve(&trial, &told_by_the_real_fit);
    return trial.misfit;
}

/* The wrong order may mirror the turns, and must not make swapped ears look right. */
static double misfit(const FreeHead *head)
{
    return fmin(misfit_with_ears(head, 1), misfit_with_ears(head, -1) + SWAPPED_EARS_MISFIT);
}

bool order_prefers_other(const FreeHead *as_read, const FreeHead *other)
{
    if (!is_humanly_possible(other))
        return false;
    return !is_humanly_possible(as_read) || misfit(other) + UNUSUAL_ORDER_MISFIT < misfit(as_read);
}
