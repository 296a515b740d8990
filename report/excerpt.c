#include "report/excerpt.h"

#include <string.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/finder.h"

enum {
    MOST_DIRECTIONS = 6000,  /* about 3 degrees apart */
    FEWEST_DIRECTIONS = 600, /* rather than keep fewer, cut the responses */
    SHORTEST_TAPS = 512,     /* but not below this */
};

void plane_rows(const HrirSet *set, Plane plane, size_t rows[PLANE_POINTS])
{
    SCOPED(finder_free) Finder finder = finder_new(set->directions, set->count);
    for (size_t point = 0; point < PLANE_POINTS; point++) {
        const double angle_rad = 2 * M_PI * point / PLANE_POINTS, across = sin(angle_rad);
        const Vector wanted = {cos(angle_rad), plane == PLANE_MEDIAN ? 0 : across,
                               plane == PLANE_MEDIAN ? across : 0};
        const size_t row = finder_nearest(&finder, wanted);
        rows[point] = vector_dot(finder.vectors[row], wanted) >= cos(radians(PLANE_REACH_DEG)) ? row : NO_ROW;
    }
}

/* Directions as they are chosen. Separate arrays of floats let the compiler vectorise the inner loop. */
typedef struct {
    size_t count, kept_count;
    float *x, *y, *z;
    float *gaps; /* the squared chord to the nearest kept direction; negative for a kept one */
} Spread;

static void spread_keep(Spread *spread, size_t row)
{
    const float *x = spread->x, *y = spread->y, *z = spread->z;
    const float x0 = x[row], y0 = y[row], z0 = z[row];
    float *restrict gaps = spread->gaps;
    for (size_t i = 0; i < spread->count; i++) {
        const float gap = (x[i] - x0) * (x[i] - x0) + (y[i] - y0) * (y[i] - y0) + (z[i] - z0) * (z[i] - z0);
        gaps[i] = gap < gaps[i] ? gap : gaps[i];
    }
    gaps[row] = -1;
    spread->kept_count++;
}

static size_t spread_farthest(const Spread *spread)
{
    size_t farthest = 0;
    float widest = -1;
    for (size_t i = 0; i < spread->count; i++)
        if (spread->gaps[i] > widest)
            widest = spread->gaps[farthest = i];
    return farthest;
}

/* Farthest-point sampling, after the planes have had up to half of the room. Returns the gap in degrees. */
static double choose_rows(const HrirSet *set, size_t count, size_t *rows)
{
    const size_t all = set->count;
    OWNED float *arrays = NEW(float, 4 * all);
    Spread spread = {all, 0, arrays, arrays + all, arrays + 2 * all, arrays + 3 * all};
    for (size_t i = 0; i < all; i++) {
        const Vector vector = direction_vector(set->directions[i]);
        spread.x[i] = (float)vector.x;
        spread.y[i] = (float)vector.y;
        spread.z[i] = (float)vector.z;
        spread.gaps[i] = INFINITY;
    }
    for (Plane plane = PLANE_HORIZONTAL; plane <= PLANE_MEDIAN; plane++) {
        size_t around[PLANE_POINTS];
        plane_rows(set, plane, around);
        for (size_t point = 0; point < PLANE_POINTS; point += 4 * (size_t)PLANE_POINTS / count + 1)
            if (around[point] != NO_ROW && spread.gaps[around[point]] >= 0 && spread.kept_count < count)
                spread_keep(&spread, around[point]);
    }
    while (spread.kept_count < count)
        spread_keep(&spread, spread_farthest(&spread));
    for (size_t i = 0, kept = 0; i < all; i++)
        if (spread.gaps[i] < 0)
            rows[kept++] = i;
    return degrees(2 * asin(clamp(sqrt((double)spread.gaps[spread_farthest(&spread)]) / 2, 0, 1)));
}

/* The same stretch of every response, so that all delays between them stay. */
static void choose_stretch(const HrirSet *set, size_t taps, Excerpt *excerpt)
{
    OWNED double *before = NEW(double, set->taps + 1); /* the energy before each tap */
    for (size_t i = 0; i < set->count * EARS; i++) {
        const double *response = hrir(set, i / EARS, i % EARS);
        for (size_t n = 0; n < set->taps; n++)
            before[n + 1] += response[n] * response[n];
    }
    for (size_t n = 0; n < set->taps; n++)
        before[n + 1] += before[n];
    size_t best = 0;
    for (size_t first = 1; first + taps <= set->taps; first++)
        if (before[first + taps] - before[first] > before[best + taps] - before[best])
            best = first;
    excerpt->first_tap = best;
    if (before[set->taps] > 0)
        excerpt->cut_share = 1 - (before[best + taps] - before[best]) / before[set->taps];
}

size_t excerpt_wanted_samples(const HrirSet *set)
{
    return min_size(set->count, MOST_DIRECTIONS) * EARS * set->taps;
}

Excerpt excerpt_of(const HrirSet *set, size_t most_samples)
{
    const size_t room_taps = most_samples / EARS / min_size(set->count, FEWEST_DIRECTIONS);
    const size_t taps = min_size(set->taps, max_size(room_taps, SHORTEST_TAPS));
    const size_t room_count = max_size(most_samples / EARS / taps, 1);
    const size_t count = min_size(min_size(set->count, MOST_DIRECTIONS), room_count);

    Excerpt excerpt = {.set = hrir_set_new(count, taps, set->rate_hz)};
    OWNED size_t *rows = NEW(size_t, count);
    for (size_t i = 0; i < count; i++)
        rows[i] = i;
    if (count < set->count)
        excerpt.gap_deg = choose_rows(set, count, rows);
    if (taps < set->taps)
        choose_stretch(set, taps, &excerpt);

    if (set->expected_error_db)
        excerpt.set.expected_error_db = NEW(double, count);
    for (size_t i = 0; i < count; i++) {
        excerpt.set.directions[i] = set->directions[rows[i]];
        excerpt.set.distances_m[i] = set->distances_m[rows[i]];
        if (set->expected_error_db)
            excerpt.set.expected_error_db[i] = set->expected_error_db[rows[i]];
        for (size_t ear = 0; ear < EARS; ear++)
            memcpy(hrir(&excerpt.set, i, ear), hrir(set, rows[i], ear) + excerpt.first_tap,
                   taps * sizeof(double));
    }
    return excerpt;
}

void excerpt_free(Excerpt *excerpt)
{
    hrir_set_free(&excerpt->set);
    *excerpt = (Excerpt){0};
}
