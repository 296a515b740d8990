/* Finds a subject's ears from the HRTF alone. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/rigid_sphere.h"

/* Moves each ear of `head` to where alignment puts the most power into the lowest orders (Ben-Hur 2019,
 * eq. 26 and 27); the radius is the mean of the two. Refuses, and leaves `head` as it is, where the
 * directions are too few or the result is no head. */
bool head_fit(const HrirSet *set, Head *head, Error *error);

typedef struct {
    double yaw_deg, roll_deg; /* in the senses of rotation_from_angles() */
} HeadPose;

/* How the line through the ears is turned. The ears say nothing of the pitch. */
HeadPose head_pose(const Head *head);
