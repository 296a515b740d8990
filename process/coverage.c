#include "process/coverage.h"

#include <stdlib.h>

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/sphere/finder.h"

enum { SPACING_PROBES = 200 };

#define REACH_PER_SPACING 0.8 /* the middle of a square of directions lies at 0.71 */
#define LEAST_REACH_DEG 4.0
#define MOST_REACH_DEG 45.0
#define LEAST_GUESS_DEG 25.0 /* nearer than this, even a dense grid still tells much */
#define LARGE_SHARE 0.05
#define LASTING_SHARE 0.1 /* worth a warning again, whenever the fit is used */
#define REMOTE_DEG 60.0   /* a single direction this far out is worth a warning */
#define GUESSED_ATTRIBUTE "GuessedPercent"

double *distances_deg(const Direction *available, size_t available_count, const Direction *wanted,
                      size_t wanted_count)
{
    OWNED size_t *rows = nearest_rows(available, available_count, wanted, wanted_count);
    double *angles_deg = NEW(double, wanted_count);
    for (size_t i = 0; i < wanted_count; i++)
        angles_deg[i] = direction_angle_deg(available[rows[i]], wanted[i]);
    return angles_deg;
}

double furthest_from_deg(const Direction *available, size_t available_count, const Direction *wanted,
                         size_t wanted_count)
{
    OWNED double *angles_deg = distances_deg(available, available_count, wanted, wanted_count);
    return peak_height(angles_deg, wanted_count);
}

/* The nearest alone would mistake pairs of directions for a dense grid. */
static double second_neighbour_deg(const Vector *vectors, size_t count, size_t index)
{
    const double same = cos(radians(SAME_DIRECTION_DEG));
    double first = -1, second = -1; /* cosines */
    for (size_t i = 0; i < count; i++) {
        const double cosine = vector_dot(vectors[i], vectors[index]);
        if (cosine > second && cosine < same) {
            second = fmin(first, cosine);
            first = fmax(first, cosine);
        }
    }
    return degrees(acos(second));
}

double spacing_reach_deg(const Direction *directions, size_t count)
{
    OWNED Vector *vectors = direction_vectors(directions, count);
    const size_t probes = min_size(count, SPACING_PROBES);
    double spacings_deg[SPACING_PROBES];
    for (size_t i = 0; i < probes; i++)
        spacings_deg[i] = second_neighbour_deg(vectors, count, i * count / probes);
    return fmin(REACH_PER_SPACING * median(spacings_deg, probes), MOST_REACH_DEG);
}

double *beyond_region_deg(const HrirSet *measured, const Direction *wanted, size_t count)
{
    const double reach_deg = fmax(spacing_reach_deg(measured->directions, measured->count), LEAST_REACH_DEG);
    double *angles_deg = distances_deg(measured->directions, measured->count, wanted, count);
    for (size_t i = 0; i < count; i++)
        angles_deg[i] -= reach_deg;
    return angles_deg;
}

void name_guesses(const HrirSet *measured, const Direction *origins, HrirSet *fitted)
{
    const size_t count = fitted->count;
    const double limit_deg = fmax(spacing_reach_deg(measured->directions, measured->count), LEAST_GUESS_DEG);
    OWNED double *angles_deg = distances_deg(measured->directions, measured->count, origins, count);
    size_t guessed = 0;
    for (size_t i = 0; i < count; i++)
        guessed += angles_deg[i] > limit_deg + SAME_DIRECTION_DEG;
    const size_t worst = peak_index(angles_deg, count);
    const double share = (double)guessed / (double)count;
    if (share < LARGE_SHARE && angles_deg[worst] <= REMOTE_DEG + SAME_DIRECTION_DEG)
        return;
    WARN("%zu of the %zu directions lie outside the measured region, so the result there is a guess; the "
         "furthest, at azimuth %.0f and elevation %.0f, is %.0f degrees from the nearest measured direction",
         guessed, count, fitted->directions[worst].azimuth_deg, fitted->directions[worst].elevation_deg,
         angles_deg[worst]);
    attributes_set(&fitted->attributes, GUESSED_ATTRIBUTE, "%.0f",
                   100 * fmax(share, recorded_guess_share(measured)));
}

double recorded_guess_share(const HrirSet *set)
{
    const char *text = attributes_get(&set->attributes, GUESSED_ATTRIBUTE);
    const double share = text ? strtod(text, NULL) / 100 : 0;
    return share >= LARGE_SHARE && share <= 1 ? share : 0;
}

void warn_of_recorded_guess(const HrirSet *set)
{
    if (recorded_guess_share(set) > LASTING_SHARE)
        WARN("the input comes from a fit of which %.0f%% lay outside the measured region, and is a guess "
             "there",
             100 * recorded_guess_share(set));
}
