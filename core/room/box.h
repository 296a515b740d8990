/* A box room's geometry and losses. Places are in metres from the seat, along the axes of core/sphere. */
#pragma once

#include "core/sphere/direction.h"

typedef struct {
    double low_m[3], high_m[3]; /* the two walls across each axis */
    double volume_m3;
    double reverberation_s;
    double reflectance; /* of every wall, for pressure */
    double speed_m_s;
    double early_m; /* paths up to this much longer than the direct one are images; the rest is diffuse */
} Room;

/* One way from a loudspeaker to the head. */
typedef struct {
    double length_m;
    double reflectance; /* of all the walls that it meets */
    Vector leaves;      /* as the loudspeaker sees it, which faces the seat: x is its axis, z up */
    Direction comes_from;
} Ray;

typedef struct {
    size_t count;
    Ray *items; /* the caller frees them */
} Rays;

/* `seat_m` is the seat's distance from the front wall, the left wall and the floor. */
Room room_of(const double size_m[3], const double seat_m[3], double reverberation_s, double speed_m_s);

/* Where a loudspeaker stands. */
void room_place(Direction direction, double distance_m, double place_m[3]);

/* The direct sound and the early reflections, from image sources (Allen and Berkley 1979). */
Rays room_rays(const Room *room, Direction loudspeaker, double distance_m, Vector head_m);

/* What is left of a pressure after this much air. */
double air_gain(double hz, double length_m);
