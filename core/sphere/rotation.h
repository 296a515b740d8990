/* Rotations as they act on vectors, and between one another. */
#pragma once

#include "core/sphere/vector.h"

#define UPWARD ((Vector){0, 0, 1})

static inline Vector rotation_turn(Rotation rotation, Vector v)
{
    const Vector axis = {rotation.x, rotation.y, rotation.z}, across = vector_cross(axis, v);
    return vector_mix(v, 1, vector_mix(across, rotation.w, vector_cross(axis, across), 1), 2);
}

static inline Vector rotation_turn_back(Rotation rotation, Vector v)
{
    return rotation_turn(rotation_inverse(rotation), v);
}

Rotation rotation_normalised(Rotation r); /* to a length of 1 */

/* The shortest from one unit vector to another. */
Rotation rotation_onto(Vector from, Vector to);

/* At `share` of the way from `a` to `b`, for two that are near each other. */
Rotation rotation_blend(Rotation a, Rotation b, double share);

/* How far the vertical has moved, as seen from a body in these two orientations. */
double rotation_tilt_deg(Rotation a, Rotation b);
