/* What geometry.h has found, in words. Each phrase begins in lower case, and says what is so, not what to do.
 * `names` are those of the layout's loudspeakers, or NULL to call them by their elevations. */
#pragma once

#include "core/head/geometry.h"

/* Where a session's files list what was put right, or say "stated" for directions that are to be believed. */
#define GEOMETRY_ATTRIBUTE "Geometry"

char *loudspeaker_name(const RigLayout *layout, char *const *names, size_t loudspeaker);

StringList mistakes_of_direction(const Geometry *geometry, const RigLayout *layout, char *const *names);

/* The caller frees these. They are NULL where there is nothing to say. */
char *mistake_of_balance(const Geometry *geometry);
char *mistake_of_lag(const Geometry *geometry);
char *mistake_of_loudspeaker(const Geometry *geometry, const RigLayout *layout, char *const *names);
char *geometry_fault_text(const Geometry *geometry, const RigLayout *layout, char *const *names);

const char *geometry_fault_brief(GeometryFault fault); /* a few words, for a headline */
