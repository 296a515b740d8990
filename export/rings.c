#include "export/rings.h"

#include <stdbool.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/order.h"

enum { LEAST_STEPS = 5, MOST_AZIMUTHS = 255, MOST_ELEVATION_STEPS = 180 };

#define TOLERANCE_DEG 0.1

typedef struct {
    double elevation_deg;
    size_t usable; /* of its directions */
    bool repeats;
} Ring;

static int downwards(const void *a, const void *b)
{
    const double first = ((const Direction *)a)->elevation_deg,
                 second = ((const Direction *)b)->elevation_deg;
    return (first < second) - (first > second);
}

static bool has_even_azimuths(const Direction *sorted, size_t count, size_t steps)
{
    size_t found = 0;
    for (size_t i = 0; i < count && found < steps; i++)
        found += fabs(sorted[i].azimuth_deg - 360 * (double)found / (double)steps) < TOLERANCE_DEG;
    return found == steps;
}

static Ring ring_of(Direction *members, size_t count)
{
    Ring ring = {members[0].elevation_deg};
    if (fabs(ring.elevation_deg) > 89.999) {
        ring.usable = count == 1;
        return ring;
    }
    qsort(members, count, sizeof *members, by_first_number); /* the azimuth */
    for (size_t i = 1; i < count; i++)
        ring.repeats |= members[i].azimuth_deg - members[i - 1].azimuth_deg < TOLERANCE_DEG;
    for (size_t steps = min_size(count, MOST_AZIMUTHS); steps >= LEAST_STEPS && !ring.usable; steps--)
        if (has_even_azimuths(members, count, steps))
            ring.usable = steps;
    return ring;
}

/* The directions on the lattice of that many steps from pole to pole; 0 where it has a hole. */
static size_t usable_on_lattice(const Ring *rings, size_t count, size_t steps, bool *repeats)
{
    size_t usable = 0, next = 0;
    double lowest_deg = 90;
    *repeats = false;
    for (size_t i = 0; i < count; i++) {
        const double wanted_deg = 90 - 180 * (double)next / (double)steps;
        if (rings[i].elevation_deg < wanted_deg - TOLERANCE_DEG)
            return 0;
        if (rings[i].elevation_deg > wanted_deg + TOLERANCE_DEG)
            continue;
        usable += rings[i].usable;
        *repeats |= rings[i].repeats;
        lowest_deg = wanted_deg;
        next++;
    }
    return lowest_deg < -TOLERANCE_DEG ? usable : 0;
}

size_t rings_usable(const Direction *directions, size_t count, const char **why)
{
    OWNED Direction *sorted = memory_copy(directions, count, sizeof *directions);
    OWNED Ring *rings = NEW(Ring, count);
    size_t ring_count = 0;
    qsort(sorted, count, sizeof *sorted, downwards);
    for (size_t start = 0, end = 0; start < count; start = end) {
        while (end < count && sorted[start].elevation_deg - sorted[end].elevation_deg < TOLERANCE_DEG)
            end++;
        rings[ring_count] = ring_of(sorted + start, end - start);
        ring_count += rings[ring_count].usable > 0;
    }
    *why = "it needs at least 5 rings of evenly spaced azimuths that include 0";
    if (ring_count < LEAST_STEPS)
        return 0;
    *why = "it needs exactly one direction straight overhead";
    if (rings[0].elevation_deg < 90 - TOLERANCE_DEG)
        return 0;
    /* It tries no finer lattice than the top two rings suggest. */
    const double finest = ceil(180 / (90 - rings[1].elevation_deg));
    for (size_t steps = (size_t)fmin(finest, MOST_ELEVATION_STEPS); steps >= LEAST_STEPS; steps--) {
        bool repeats;
        const size_t usable = usable_on_lattice(rings, ring_count, steps, &repeats);
        *why = "it refuses a direction that is repeated";
        if (usable)
            return repeats ? 0 : usable;
    }
    *why = "it needs rings at even steps of elevation, from overhead to below the horizon";
    return 0;
}
