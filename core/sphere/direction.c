#include "core/sphere/direction.h"

#include "core/memory.h"
#include "core/number.h"

Vector direction_vector(Direction direction)
{
    const double azimuth = radians(direction.azimuth_deg), elevation = radians(direction.elevation_deg);
    return (Vector){cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation)};
}

Vector *direction_vectors(const Direction *directions, size_t count)
{
    Vector *vectors = NEW(Vector, count);
    for (size_t i = 0; i < count; i++)
        vectors[i] = direction_vector(directions[i]);
    return vectors;
}

Direction vector_direction(Vector vector)
{
    const double across = hypot(vector.x, vector.y);
    const double azimuth = across > 1e-12 * fabs(vector.z) ? atan2(vector.y, vector.x) : 0;
    return direction_tidy((Direction){degrees(azimuth), degrees(atan2(vector.z, across))});
}

Direction direction_tidy(Direction direction)
{
    double azimuth_deg = fmod(direction.azimuth_deg, 360);
    if (azimuth_deg < 0)
        azimuth_deg += 360;
    if (azimuth_deg > 360 - 1e-9)
        azimuth_deg = 0;
    /* Adding zero turns -0 into 0. */
    return (Direction){azimuth_deg + 0.0, clamp(direction.elevation_deg, -90, 90) + 0.0};
}

double direction_angle_deg(Direction a, Direction b)
{
    const Vector u = direction_vector(a), v = direction_vector(b);
    const Vector chord = {u.x - v.x, u.y - v.y,
                          u.z - v.z}; /* exact for small angles, unlike the arc cosine */
    return degrees(2 * asin(fmin(sqrt(vector_dot(chord, chord)) / 2, 1)));
}

double wrap_180(double angle_deg)
{
    return angle_deg - 360 * ceil((angle_deg - 180) / 360);
}

size_t vector_nearest(const Vector *vectors, size_t count, Vector wanted)
{
    size_t nearest = 0;
    double best = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double cosine = vector_dot(vectors[i], wanted);
        if (cosine > best + 1e-14) {
            best = cosine;
            nearest = i;
        }
    }
    return nearest;
}

Rotation rotation_product(Rotation second, Rotation first)
{
    const Rotation a = second, b = first;
    return (Rotation){
        a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

Rotation rotation_from_angles(double yaw_deg, double pitch_deg, double roll_deg)
{
    const double yaw = radians(yaw_deg) / 2, pitch = radians(pitch_deg) / 2, roll = radians(roll_deg) / 2;
    const Rotation turn = {cos(yaw), 0, 0, sin(yaw)}, nod = {cos(pitch), 0, -sin(pitch), 0},
                   lean = {cos(roll), sin(roll), 0, 0};
    return rotation_product(turn, rotation_product(nod, lean));
}

Rotation rotation_inverse(Rotation rotation)
{
    return (Rotation){rotation.w, -rotation.x, -rotation.y, -rotation.z};
}

Direction rotation_apply(Rotation rotation, Direction direction)
{
    const Vector v = direction_vector(direction);
    const Rotation turned = rotation_product(rotation_product(rotation, (Rotation){0, v.x, v.y, v.z}),
                                             rotation_inverse(rotation));
    return vector_direction((Vector){turned.x, turned.y, turned.z});
}

double rotation_angle_deg(Rotation a, Rotation b)
{
    const Rotation between = rotation_product(rotation_inverse(a), b);
    const Vector axis = {between.x, between.y, between.z};
    return degrees(2 * atan2(sqrt(vector_dot(axis, axis)), fabs(between.w)));
}
