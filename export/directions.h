/* The directions that a renderer gets. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"
#include "export/renderer.h"

/* False where they all lie in one half of the sphere, as on a ring or above the horizon. SPARTA then has no
 * triangles to pan in, and 3D Tune-In nothing to fill a pole from. */
bool directions_enclose_head(const Direction *directions, size_t count);

/* Refuses a grid that the renderer could not use. */
bool directions_check(const Renderer *renderer, const Grid *asked, Error *error);

/* `asked`, which may be NULL, or else the set's own, with those of `layout`, which may be empty, and what the
 * renderer needs beside them. Leaves `grid` empty where the set will do as it is. */
bool directions_choose(const Renderer *renderer, const HrirSet *set, const Grid *asked,
                       const SpeakerLayout *layout, Grid *grid, StringList *changes, Error *error);
