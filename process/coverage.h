/* How far wanted directions lie from measured ones, and so how much of a fit is a guess. */
#pragma once

#include "core/hrir_set.h"

/* For each of `wanted`, the angle to the nearest of `available`, for the caller to free. */
double *distances_deg(const Direction *available, size_t available_count, const Direction *wanted,
                      size_t wanted_count);

/* The greatest of those angles. */
double furthest_from_deg(const Direction *available, size_t available_count, const Direction *wanted,
                         size_t wanted_count);

/* How far from the nearest of these directions a point between them can lie, given their usual spacing.
 * Anything further is outside the measured region. */
double spacing_reach_deg(const Direction *directions, size_t count);

/* For each of `wanted`, how far it lies outside the measured region, for the caller to free. Negative inside.
 */
double *beyond_region_deg(const HrirSet *measured, const Direction *wanted, size_t count);

/* Warns where a large part of `fitted` is a guess, and records that in its attributes. `origins` has, for
 * each of its rows, the direction of `measured` that it stands for. */
void name_guesses(const HrirSet *measured, const Direction *origins, HrirSet *fitted);

/* Warns where an earlier fit recorded that much of the set is a guess. */
void warn_of_recorded_guess(const HrirSet *set);

/* The share of its directions that an earlier fit recorded as a guess, or 0. */
double recorded_guess_share(const HrirSet *set);
