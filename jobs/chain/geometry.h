/* The part of placing that needs finished responses: holds a session's against the usual head, and puts right
 * what their sound settles, as far as [processing] geometry allows. */
#pragma once

#include "core/head/geometry.h"
#include "impulse/measurement.h"
#include "jobs/chain/outcome.h"

/* Whether the operator has named a mirror image to undo. */
bool geometry_is_mirrored(const Config *config);

/* Undoes its directions. Swapped ears are undone last, with the gains. */
void geometry_unmirror(Measurements *good, Outcome *outcome);

/* `set` has a row for each measurement. Gives them their directions, sets aside those that are wrong, and
 * fills the outcome's findings. Returns whether the set must be made again. */
bool geometry_settle(const HrirSet *set, bool divided, Measurements *good, Outcome *outcome);

/* Gives the ears of the final set their sides, gains and polarity, and records all that was found in it. */
void geometry_finish(HrirSet *set, Outcome *outcome);
