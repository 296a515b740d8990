#include "impulse/place/round.h"

#include "core/number.h"

/* The usual place of the ears: before the axis of a swivel chair, and above the pivot of the neck. */
#define EARS_AHEAD_M 0.06
#define EARS_ABOVE_M 0.12

void round_begin(Round *round, const PosedTake *facing, Rotation nodding)
{
    /* A nod tips the crown towards the loudspeaker. */
    const Vector crown = rotation_turn(nodding, rotation_turn_back(facing->sensor, UPWARD));
    round->start_s = facing->time_s;
    round->azimuth_deg = degrees(atan2(crown.y, crown.x));
    round->mount =
        rotation_product(rotation_inverse(facing->sensor), rotation_from_angles(round->azimuth_deg, 0, 0));
}

Rotation round_head_pose(const Round *round, double time_s, Rotation sensor)
{
    const double minutes = (time_s - round->start_s) / 60;
    const double front_deg =
        round->azimuth_deg + minutes * (round->drift_deg_min + minutes * round->bend_deg_min2);
    const Rotation back = {cos(radians(front_deg) / 2), 0, 0, -sin(radians(front_deg) / 2)};
    return rotation_product(back, rotation_product(sensor, round->mount));
}

Vector round_way_m(const Round *round, Rotation head)
{
    const Vector nose = rotation_turn(head, (Vector){1, 0, 0});
    const double level = fmax(sqrt(nose.x * nose.x + nose.y * nose.y), 1e-6);
    const Vector swung = {nose.x / level - 1, nose.y / level, 0};
    const Vector tipped = vector_mix(rotation_turn(head, UPWARD), 1, UPWARD, -1);
    const Vector centre = vector_mix(swung, EARS_AHEAD_M, tipped, EARS_ABOVE_M);
    const Vector loudspeaker = direction_vector((Direction){0, round->elevation_deg});
    return rotation_turn_back(head, vector_mix(loudspeaker, round->distance_m, centre, -1));
}

double round_leaned_m(const Round *round, Rotation head)
{
    return EARS_ABOVE_M * rotation_turn(head, UPWARD).x * cos(radians(round->elevation_deg));
}
