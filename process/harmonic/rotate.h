/* Turning a dense HRTF, and reading it between its directions, through its ear-aligned harmonics. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/rigid_sphere.h"

typedef struct {
    int order;
    double furthest_deg; /* how far from a measured direction a response had to come */
} RotateOutcome;

/* Fills `turned`, which comes with its directions, with the responses of the same head once it has turned by
 * `rotation`. The fine detail that the harmonics miss comes from the nearest measured direction, so a
 * direction that lands on a measured one gets that very response. A negative order is chosen from the
 * directions. */
RotateOutcome rotate_hrtf(const HrirSet *set, Rotation rotation, const Head *head, int order,
                          HrirSet *turned);

/* The unturned head at other directions. */
HrirSet responses_at(const HrirSet *set, const Head *head, const Direction *directions, size_t count);
