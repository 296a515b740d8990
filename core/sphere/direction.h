/* Directions as SOFA has them, and rotations of them. The axes: x to the front, y to the left, z up. */
#pragma once

#include <stddef.h>

typedef struct {
    double azimuth_deg;   /* counter-clockwise from the front, seen from above */
    double elevation_deg; /* up from the horizon */
} Direction;

typedef struct {
    double x, y, z;
} Vector;

static inline double vector_dot(Vector a, Vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

Vector direction_vector(Direction direction);
Vector *direction_vectors(const Direction *directions, size_t count); /* the caller frees them */
Direction vector_direction(Vector vector);                            /* of any length */

/* The azimuth from 0 up to 360, and the elevation within 90 of the horizon. */
Direction direction_tidy(Direction direction);

double direction_angle_deg(Direction a, Direction b);
double wrap_180(double angle_deg); /* the same angle, above -180 and up to 180 */

/* The index of the unit vector nearest to `wanted`; the first of several equally near. */
size_t vector_nearest(const Vector *vectors, size_t count, Vector wanted);

/* A unit quaternion. */
typedef struct {
    double w, x, y, z;
} Rotation;

#define NO_ROTATION ((Rotation){1, 0, 0, 0})

/* A head that turns left by `yaw_deg`, then looks up by `pitch_deg`, then leans right by `roll_deg`. */
Rotation rotation_from_angles(double yaw_deg, double pitch_deg, double roll_deg);
Rotation rotation_product(Rotation second, Rotation first);
Rotation rotation_inverse(Rotation rotation);
Direction rotation_apply(Rotation rotation, Direction direction);
double rotation_angle_deg(Rotation a, Rotation b); /* how far apart two orientations are */
