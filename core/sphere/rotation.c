#include "core/sphere/rotation.h"

#include "core/number.h"

Rotation rotation_normalised(Rotation r)
{
    const double length = sqrt(r.w * r.w + r.x * r.x + r.y * r.y + r.z * r.z);
    return (Rotation){r.w / length, r.x / length, r.y / length, r.z / length};
}

Rotation rotation_onto(Vector from, Vector to)
{
    const double w = 1 + vector_dot(from, to);
    Vector axis = vector_cross(from, to), other;
    if (w < 1e-9) /* any axis across them will do */
        vector_tangents(from, &axis, &other);
    return rotation_normalised((Rotation){w, axis.x, axis.y, axis.z});
}

Rotation rotation_blend(Rotation a, Rotation b, double share)
{
    const double p = 1 - share, q = copysign(share, a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z);
    return rotation_normalised(
        (Rotation){p * a.w + q * b.w, p * a.x + q * b.x, p * a.y + q * b.y, p * a.z + q * b.z});
}

double rotation_tilt_deg(Rotation a, Rotation b)
{
    return degrees(
        acos(clamp(vector_dot(rotation_turn_back(a, UPWARD), rotation_turn_back(b, UPWARD)), -1, 1)));
}
