#include "core/room/box.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/vector.h"

enum { AXES = 3 };

void room_place(Direction direction, double distance_m, double place_m[AXES])
{
    const Vector unit = direction_vector(direction);
    place_m[0] = distance_m * unit.x;
    place_m[1] = distance_m * unit.y;
    place_m[2] = distance_m * unit.z;
}

Room room_of(const double size_m[AXES], const double seat_m[AXES], double reverberation_s, double speed_m_s)
{
    Room room = {
        .high_m = {seat_m[0], seat_m[1], size_m[2] - seat_m[2]},
        .volume_m3 = size_m[0] * size_m[1] * size_m[2],
        .reverberation_s = reverberation_s,
        .speed_m_s = speed_m_s,
    };
    for (size_t axis = 0; axis < AXES; axis++)
        room.low_m[axis] = room.high_m[axis] - size_m[axis];
    /* Sound meets a wall once in each mean free path, and loses 60 dB in the reverberation time (Eyring
     * 1930). */
    const double surface_m2 = 2 * (size_m[0] * size_m[1] + size_m[1] * size_m[2] + size_m[2] * size_m[0]);
    const double free_path_s = 4 * room.volume_m3 / surface_m2 / speed_m_s;
    room.reflectance = db_to_gain(-60 * free_path_s / reverberation_s);
    room.early_m = 2 * cbrt(room.volume_m3); /* about 50 images, in a room of any size */
    return room;
}

/* After so many reflections across one axis; their sign is that of the wall that is met last. */
static double image_place_m(const Room *room, size_t axis, int reflections, double source_m)
{
    const double size_m = room->high_m[axis] - room->low_m[axis];
    return reflections % 2 ? (reflections - 1) * size_m + 2 * room->high_m[axis] - source_m
                           : reflections * size_m + source_m;
}

static Ray trace(const Room *room, const int reflections[AXES], Vector to_image_m, Vector to_loudspeaker)
{
    const Vector comes = vector_unit(to_image_m);
    const Vector leaves = {reflections[0] % 2 ? comes.x : -comes.x, reflections[1] % 2 ? comes.y : -comes.y,
                           reflections[2] % 2 ? comes.z : -comes.z};
    Vector aside, up;
    vector_tangents(to_loudspeaker, &aside, &up);
    return (Ray){
        .length_m = vector_dot(to_image_m, comes),
        .reflectance =
            pow(room->reflectance, abs(reflections[0]) + abs(reflections[1]) + abs(reflections[2])),
        .leaves = {-vector_dot(leaves, to_loudspeaker), -vector_dot(leaves, aside), vector_dot(leaves, up)},
        .comes_from = vector_direction(comes),
    };
}

Rays room_rays(const Room *room, Direction loudspeaker, double distance_m, Vector head_m)
{
    const double reach_m = distance_m + room->early_m;
    double source_m[AXES];
    int most[AXES], n[AXES];
    room_place(loudspeaker, distance_m, source_m);
    for (size_t axis = 0; axis < AXES; axis++) {
        /* A direction may put the loudspeaker where there is no room for one. */
        source_m[axis] = clamp(source_m[axis], room->low_m[axis], room->high_m[axis]);
        most[axis] = (int)(reach_m / (room->high_m[axis] - room->low_m[axis])) + 1;
    }
    Rays rays = {0};
    for (n[0] = -most[0]; n[0] <= most[0]; n[0]++)
        for (n[1] = -most[1]; n[1] <= most[1]; n[1]++)
            for (n[2] = -most[2]; n[2] <= most[2]; n[2]++) {
                const Vector image_m = {image_place_m(room, 0, n[0], source_m[0]),
                                        image_place_m(room, 1, n[1], source_m[1]),
                                        image_place_m(room, 2, n[2], source_m[2])};
                if (vector_dot(image_m, image_m) > reach_m * reach_m)
                    continue;
                rays.items = memory_resize(rays.items, rays.count + 1, sizeof *rays.items);
                rays.items[rays.count++] =
                    trace(room, n, vector_mix(image_m, 1, head_m, -1), direction_vector(loudspeaker));
            }
    return rays;
}

/* Indoor air takes about 0.1 dB a metre at 8 kHz, and that grows with the square of the frequency. */
double air_gain(double hz, double length_m)
{
    return db_to_gain(-1.5e-9 * hz * hz * length_m);
}
