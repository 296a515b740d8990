/* Turning a dense HRTF, and reading it between its directions, through its ear-aligned harmonics. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/rigid_sphere.h"

/* Fills `turned`, which comes with its directions, with the responses of the same head once it has turned by
 * `rotation`. The fine detail that the harmonics miss comes from the nearest measured direction, so a
 * direction that lands on a measured one gets that very response. A negative order is chosen from the
 * directions; the one used is returned. */
int rotate_hrtf(const HrirSet *set, Rotation rotation, const Head *head, int order, HrirSet *turned);
