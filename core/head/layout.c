#include "core/head/layout.h"

#include <stdlib.h>

#include "core/head/seating.h"
#include "core/memory.h"
#include "core/number.h"

#define SAME_ELEVATION_DEG 0.5

Layout layout_new(size_t takes, size_t loudspeakers)
{
    return (Layout){loudspeakers, NEW(Direction, loudspeakers), NEW(size_t, takes), NEW(double, takes)};
}

Layout layout_guess(const CueSet *set)
{
    Layout layout = {0, NEW(Direction, set->count), NEW(size_t, set->count), seating_guess_turns(set), true};
    for (size_t i = 0; i < set->count; i++) {
        const double elevation_deg = set->directions[i].elevation_deg;
        size_t known = 0;
        while (known < layout.loudspeaker_count &&
               fabs(layout.places[known].elevation_deg - elevation_deg) > SAME_ELEVATION_DEG)
            known++;
        if (known == layout.loudspeaker_count)
            layout.places[layout.loudspeaker_count++] = (Direction){0, elevation_deg};
        layout.loudspeakers[i] = known;
    }
    return layout;
}

void layout_free(Layout *layout)
{
    free(layout->places);
    free(layout->loudspeakers);
    free(layout->turned_deg);
    *layout = (Layout){0};
}

size_t *layout_take_counts(const Layout *layout, size_t takes)
{
    size_t *counts = NEW(size_t, layout->loudspeaker_count);
    for (size_t i = 0; i < takes; i++)
        counts[layout->loudspeakers[i]]++;
    return counts;
}
