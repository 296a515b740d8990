#include "rig/tracker/mounting.h"

#include "core/number.h"
#include "core/sphere/rotation.h"

#define LEAST_MOVE_DEG 12.0
#define LEAST_TURN_DEG 40.0 /* for the second nod to tell the two orders apart */
#define MOST_SKEW_DEG 35.0  /* of a movement's axis; the wrong order misses by 40° or more in the end */

/* In the world, by the right-hand rule. */
static Vector axis_between(Rotation from, Rotation to)
{
    const Rotation r = rotation_product(to, rotation_inverse(from));
    return vector_unit(vector_scaled((Vector){r.x, r.y, r.z}, copysign(1, r.w)));
}

static double angle_deg(Vector a, Vector b)
{
    return degrees(acos(clamp(vector_dot(a, b), -1, 1)));
}

/* A nod turns about the left ear, which is level and goes with the head. A turn is about the vertical. */
static bool fits(const Rotation *read, size_t count, bool reordered)
{
    Rotation poses[RITUAL_POSES] = {0};
    for (size_t i = 0; i < count; i++)
        poses[i] = rotation_in_order(read[i], reordered);
    const Rotation facing = poses[RITUAL_FACING], turned = poses[RITUAL_TURNED_LEFT];
    const Vector ear = axis_between(facing, poses[RITUAL_NODDING]);
    double skew_deg = fabs(90 - angle_deg(ear, UPWARD));
    if (count > RITUAL_TURNED_LEFT)
        skew_deg = fmax(skew_deg, angle_deg(axis_between(facing, turned), UPWARD));
    if (count > RITUAL_NODDING_THERE)
        skew_deg = fmax(skew_deg, angle_deg(axis_between(turned, poses[RITUAL_NODDING_THERE]),
                                            rotation_turn(turned, rotation_turn_back(facing, ear))));
    return skew_deg < MOST_SKEW_DEG;
}

static bool has_moved(const Rotation *poses, size_t last)
{
    return last == RITUAL_TURNED_LEFT ? rotation_angle_deg(poses[RITUAL_FACING], poses[last]) > LEAST_TURN_DEG
                                      : rotation_angle_deg(poses[last - 1], poses[last]) > LEAST_MOVE_DEG;
}

MountingStatus mounting_find(const Rotation *poses, size_t count, bool order_is_open, Mounting *mounting)
{
    if (count <= RITUAL_NODDING)
        return MOUNTING_WANTS_POSE;
    if (!has_moved(poses, count - 1))
        return MOUNTING_UNMOVED;
    const bool as_read = fits(poses, count, false), reordered = order_is_open && fits(poses, count, true);
    if (!as_read && !reordered)
        return MOUNTING_MISFIT;
    /* A turn in one order can look like a nod in the other, so a nod alone settles nothing. */
    if (order_is_open && (count <= RITUAL_TURNED_LEFT || (as_read && reordered)))
        return count < RITUAL_POSES ? MOUNTING_WANTS_POSE : MOUNTING_MISFIT;
    *mounting = (Mounting){true, reordered, NO_ROTATION};
    const Rotation facing = mounting_apply(mounting, poses[RITUAL_FACING]);
    const Vector ear = axis_between(facing, mounting_apply(mounting, poses[RITUAL_NODDING]));
    mounting->mount = rotation_product(rotation_inverse(facing),
                                       rotation_from_angles(degrees(atan2(ear.y, ear.x)) - 90, 0, 0));
    return MOUNTING_FOUND;
}

Rotation mounting_apply(const Mounting *mounting, Rotation read)
{
    if (!mounting->known)
        return read;
    return rotation_product(rotation_in_order(read, mounting->reordered), mounting->mount);
}
