/* How a head sits in the rig, from when a few loudspeakers' sounds reach its ears. */
#pragma once

#include "core/sphere/direction.h"

/* To the left. `source` should lie near the front or the back. */
double head_turn_deg(Direction source, double itd_s);

/* The arrival at the middle of a head, from those at its ears. */
double head_centre_arrival_s(Direction source, const double onsets_s[2]);

typedef struct {
    Direction source;
    double nearer_m; /* than expected, less the same of the leading source; NAN until it has been heard */
} Approach;

/* To the front, to the left and up. Each is NAN where the sources' directions do not settle it. */
void head_offset_m(Direction leading, const Approach *others, size_t count, double offset_m[3]);
