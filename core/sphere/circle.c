#include "core/sphere/circle.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/order.h"
#include "core/sphere/vector.h"

#define EAR_DISTANCE_M 0.09 /* from the centre of the head, as in the paper */

/* The normal of the plane that fits best: the longest column of the adjugate of the scatter matrix. */
static bool plane_normal(const Vector *points, size_t count, Vector *normal)
{
    Vector mean = {0}, rows[3] = {{0}};
    for (size_t i = 0; i < count; i++)
        mean = vector_mix(mean, 1, points[i], 1 / (double)count);
    for (size_t i = 0; i < count; i++) {
        const Vector d = vector_mix(points[i], 1, mean, -1);
        const double parts[3] = {d.x, d.y, d.z};
        for (size_t axis = 0; axis < 3; axis++)
            rows[axis] = vector_mix(rows[axis], 1, d, parts[axis]);
    }
    Vector longest = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        const Vector column = vector_cross(rows[axis], rows[(axis + 1) % 3]);
        if (vector_dot(column, column) > vector_dot(longest, longest))
            longest = column;
    }
    if (sqrt(vector_dot(longest, longest)) < 1e-12 * (double)(count * count))
        return false;
    *normal = vector_unit(longest);
    return true;
}

static double latitude_deg(Vector axis, Direction direction)
{
    return degrees(asin(clamp(vector_dot(axis, direction_vector(direction)), -1, 1)));
}

bool circle_through(const Direction *directions, size_t count, Circle *circle)
{
    OWNED Vector *points = direction_vectors(directions, count);
    Vector axis;
    if (count < 3 || !plane_normal(points, count, &axis))
        return false;
    *circle = (Circle){axis.z < 0 ? (Vector){-axis.x, -axis.y, -axis.z} : axis, 0};
    for (size_t i = 0; i < count; i++)
        circle->latitude_deg += latitude_deg(circle->axis, directions[i]) / (double)count;
    return circle_holds(circle, directions, count);
}

bool circle_holds(const Circle *circle, const Direction *directions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(latitude_deg(circle->axis, directions[i]) - circle->latitude_deg) > CIRCLE_TOLERANCE_DEG)
            return false;
    return true;
}

double circle_angle_deg(const Circle *circle, Direction direction)
{
    Vector east, north;
    vector_tangents(circle->axis, &east, &north);
    const Vector v = direction_vector(direction);
    return direction_tidy((Direction){degrees(atan2(vector_dot(v, east), -vector_dot(v, north))), 0})
        .azimuth_deg;
}

typedef struct {
    double angle_deg;
    size_t index;
} Place;

size_t *circle_order(const Circle *circle, const Direction *directions, size_t count)
{
    OWNED Place *places = NEW(Place, count);
    for (size_t i = 0; i < count; i++)
        places[i] = (Place){circle_angle_deg(circle, directions[i]), i};
    qsort(places, count, sizeof *places, by_first_number);
    size_t *order = NEW(size_t, count);
    for (size_t i = 0; i < count; i++)
        order[i] = places[i].index;
    return order;
}

double circle_widest_gap_deg(const Circle *circle, const Direction *directions, size_t count)
{
    OWNED size_t *order = circle_order(circle, directions, count);
    double widest_deg = 0, previous_deg = circle_angle_deg(circle, directions[order[count - 1]]) - 360;
    for (size_t i = 0; i < count; i++) {
        const double angle_deg = circle_angle_deg(circle, directions[order[i]]);
        widest_deg = fmax(widest_deg, angle_deg - previous_deg);
        previous_deg = angle_deg;
    }
    return widest_deg;
}

double circle_limit_hz(const Circle *circle, double spacing_deg)
{
    return SPEED_OF_SOUND_M_S /
           (2 * EAR_DISTANCE_M * radians(spacing_deg) * cos(radians(circle->latitude_deg)));
}
