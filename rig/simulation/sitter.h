/* A subject on a swivel chair who follows the cues imperfectly, with a tracker that sits anyhow and drifts.
 */
#pragma once

#include "core/random.h"
#include "rig/scene.h"
#include "rig/simulation/subject.h"
#include "rig/tracker/tracker.h"

typedef struct {
    bool seated; /* false in any session but a free head's or chair's */
    Random random;
    double ahead_m, above_m,
        reach_deg; /* the ears before the chair's axis and above the neck; the most lean */
    Rotation mount;
    double north_deg, drift_deg_s;

    double yaw_deg, lean_deg, side_deg; /* the lean is towards the loudspeaker, and the side across that */
    Cue doing;
    Direction heard; /* the loudspeaker, from the head */
    Vector slouch_m;
    Rotation pose;
    double moved_deg; /* during the last sound */
} Sitter;

Sitter sitter_new(int seed, size_t run);

/* A subject of a file comes to rest where that has a direction, so that what is heard is true to the pose. */
void sitter_follow(Sitter *sitter, Cue cue, double duration_s, const Loudspeaker *loudspeaker,
                   const Subject *subject);

/* Now and then, the head does not stay still for a sweep. */
void sitter_hold(Sitter *sitter);

void sitter_turn_to(Sitter *sitter, double yaw_deg);

Vector sitter_heard_from(const Sitter *sitter, const Loudspeaker *loudspeaker);
Vector sitter_centre_m(const Sitter *sitter); /* from where it is while facing the loudspeaker */
Vector sitter_way_m(const Sitter *sitter, const Loudspeaker *loudspeaker); /* from there, in the room */
Pose sitter_tracked_pose(Sitter *sitter, double time_s);
