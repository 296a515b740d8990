/* As much of a set as fits in a page that can be mailed. */
#pragma once

#include "core/hrir_set.h"

typedef enum { PLANE_HORIZONTAL, PLANE_MEDIAN } Plane;

enum { PLANE_POINTS = 360, PLANE_REACH_DEG = 15 };

#define NO_ROW ((size_t)-1)

/* For each degree around the plane from the front (leftwards, or upwards), the nearest direction of the set;
 * NO_ROW where none is within reach. */
void plane_rows(const HrirSet *set, Plane plane, size_t rows[PLANE_POINTS]);

typedef struct {
    HrirSet set;
    size_t first_tap; /* of the whole responses, where the excerpt's begin */
    double cut_share; /* of the energy, in the taps left out */
    double gap_deg;   /* the farthest that a direction left out lies from one that is kept */
} Excerpt;

/* The samples that an excerpt of `set` would hold if there were room. */
size_t excerpt_wanted_samples(const HrirSet *set);

/* Keeps both planes and an even spread of the other directions, in their order, and the loudest stretch of
 * long responses. Nothing is interpolated. */
Excerpt excerpt_of(const HrirSet *set, size_t most_samples);
void excerpt_free(Excerpt *excerpt);
