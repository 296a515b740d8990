#include "rig/simulation/sitter.h"

#include "core/notice.h"
#include "core/number.h"
#include "core/sphere/rotation.h"

#define TURN_DEG_S 50.0
#define LEAN_DEG_S 35.0
#define RITUAL_ERROR_DEG 3.0
#define MISHEARD_SHARE 0.06
#define FIDGET_SHARE 0.03

static double between(Random *random, double low, double high)
{
    return low + (high - low) * random_uniform(random);
}

Sitter sitter_new(int seed, size_t run)
{
    Sitter sitter = {true, {(uint64_t)seed * 1000081}, .pose = NO_ROTATION};
    Random *random = &sitter.random;
    sitter.ahead_m = between(random, 0, 0.12);
    sitter.above_m = between(random, 0.08, 0.16);
    sitter.reach_deg = between(random, 32, 45);
    random->state += run;
    const double yaw_deg = between(random, 0, 360), pitch_deg = between(random, -60, 60);
    sitter.mount = rotation_from_angles(yaw_deg, pitch_deg, between(random, 0, 360));
    sitter.north_deg = between(random, 0, 360);
    sitter.drift_deg_s = between(random, 2, 5) / 60;
    sitter.drift_deg_s *= random_uniform(random) < 0.5 ? -1 : 1;
    return sitter;
}

Vector sitter_centre_m(const Sitter *sitter)
{
    const Vector swung = {cos(radians(sitter->yaw_deg)) - 1, sin(radians(sitter->yaw_deg)), 0};
    const Vector tipped = vector_mix(rotation_turn(sitter->pose, UPWARD), 1, UPWARD, -1);
    return vector_mix(vector_mix(swung, sitter->ahead_m, tipped, sitter->above_m), 1, sitter->slouch_m, 1);
}

Vector sitter_way_m(const Sitter *sitter, const Loudspeaker *loudspeaker)
{
    return vector_mix(direction_vector(loudspeaker->direction), loudspeaker_distance_m(loudspeaker),
                      sitter_centre_m(sitter), -1);
}

static void take_pose(Sitter *sitter)
{
    sitter->pose = rotation_product(rotation_from_angles(0, -sitter->lean_deg, sitter->side_deg),
                                    rotation_from_angles(sitter->yaw_deg, 0, 0));
}

void sitter_turn_to(Sitter *sitter, double yaw_deg)
{
    sitter->yaw_deg = yaw_deg;
    take_pose(sitter);
}

static void answer_call(Sitter *sitter, Posture posture)
{
    sitter->yaw_deg = RITUAL_ERROR_DEG * random_normal(&sitter->random);
    sitter->lean_deg =
        RITUAL_ERROR_DEG * random_normal(&sitter->random) + (posture == POSTURE_NODDING ? 30 : 0);
    sitter->side_deg = RITUAL_ERROR_DEG * random_normal(&sitter->random);
    sitter->slouch_m = (Vector){0};
    take_pose(sitter);
}

static void steer(Sitter *sitter, Cue cue, double duration_s)
{
    Random *random = &sitter->random;
    const double sense = random_uniform(random) < MISHEARD_SHARE ? -1 : 1;
    sitter->yaw_deg += sense * cue.turn * TURN_DEG_S * duration_s * between(random, 0.5, 1.3);
    sitter->lean_deg =
        clamp(sitter->lean_deg - cue.lean * LEAN_DEG_S * duration_s * between(random, 0.5, 1.3),
              -sitter->reach_deg, sitter->reach_deg);
    sitter->side_deg = 0.8 * sitter->side_deg + 5 * random_normal(random);
    sitter->slouch_m.x = 0.8 * sitter->slouch_m.x + 0.01 * random_normal(random);
    sitter->slouch_m.y = 0.8 * sitter->slouch_m.y + 0.01 * random_normal(random);
    take_pose(sitter);
}

Vector sitter_heard_from(const Sitter *sitter, const Loudspeaker *loudspeaker)
{
    return rotation_turn_back(sitter->pose, vector_unit(sitter_way_m(sitter, loudspeaker)));
}

static void settle(Sitter *sitter, const Loudspeaker *loudspeaker, const Subject *subject)
{
    if (subject->set.count) {
        const Vector wanted = subject->vectors[vector_nearest(subject->vectors, subject->set.count,
                                                              sitter_heard_from(sitter, loudspeaker))];
        for (int pass = 0; pass < 3; pass++) /* turning the head moves its centre too */
            sitter->pose =
                rotation_product(sitter->pose, rotation_onto(wanted, sitter_heard_from(sitter, loudspeaker)));
    }
}

void sitter_follow(Sitter *sitter, Cue cue, double duration_s, const Loudspeaker *loudspeaker,
                   const Subject *subject)
{
    const Rotation before = sitter->pose;
    const bool was_moving = sitter->doing.turn || sitter->doing.lean;
    if (cue.call != POSTURE_FREE) {
        answer_call(sitter, cue.call);
    } else if (cue.turn || cue.lean) {
        steer(sitter, cue, duration_s);
    } else if (was_moving) { /* it takes a moment to notice the silence */
        steer(sitter, sitter->doing, duration_s / 4);
        settle(sitter, loudspeaker, subject);
    }
    sitter->doing = cue;
    sitter->heard = direction_tidy(vector_direction(sitter_heard_from(sitter, loudspeaker)));
    sitter->moved_deg = rotation_angle_deg(before, sitter->pose);
    if (cue.turn || cue.lean) /* nobody who tries is quite still, even at the end of their reach */
        sitter->moved_deg = fmax(sitter->moved_deg, 3 * random_uniform(&sitter->random));
}

void sitter_hold(Sitter *sitter)
{
    sitter->moved_deg = random_uniform(&sitter->random) < FIDGET_SHARE ? 6 : 0.5;
    notice(NOTICE_DETAIL, "The simulated head hears the sweep from (%.3f°, %.3f°).",
           sitter->heard.azimuth_deg, sitter->heard.elevation_deg);
}

Pose sitter_tracked_pose(Sitter *sitter, double time_s)
{
    double errors_deg[3];
    for (size_t i = 0; i < 3; i++)
        errors_deg[i] = 0.7 * random_normal(&sitter->random);
    const Rotation north = rotation_from_angles(sitter->north_deg + sitter->drift_deg_s * time_s, 0, 0);
    const Rotation mount =
        rotation_product(sitter->mount, rotation_from_angles(errors_deg[0], errors_deg[1], errors_deg[2]));
    return (Pose){rotation_product(north, rotation_product(sitter->pose, mount)), sitter->moved_deg};
}
