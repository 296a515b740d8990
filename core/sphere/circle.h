/* Directions that lie on one circle of the sphere: the horizon, another elevation, or any tilted plane. */
#pragma once

#include <stdbool.h>

#include "core/sphere/direction.h"

#define CIRCLE_TOLERANCE_DEG 2.0

typedef struct {
    Vector axis;         /* upwards, unless the circle stands upright */
    double latitude_deg; /* of the circle, towards that axis */
} Circle;

/* False for fewer than three distinct directions, and where they lie on no circle. */
bool circle_through(const Direction *directions, size_t count, Circle *circle);

bool circle_holds(const Circle *circle, const Direction *directions, size_t count);

/* How far around the circle a direction lies, from 0 up to 360. On the horizon, this is the azimuth. */
double circle_angle_deg(const Circle *circle, Direction direction);

/* The indices of the directions in order around the circle, for the caller to free. */
size_t *circle_order(const Circle *circle, const Direction *directions, size_t count);

double circle_widest_gap_deg(const Circle *circle, const Direction *directions, size_t count);

/* The highest frequency that this spacing samples without aliasing (Ajdler 2008, eq. 34). */
double circle_limit_hz(const Circle *circle, double spacing_deg);
