#include "core/head/rig_layout.h"

#include <stdlib.h>
#include <string.h>

#include "core/head/seating.h"
#include "core/memory.h"
#include "core/number.h"

#define SAME_ELEVATION_DEG 0.5

enum { MOST_RINGS = 40 }; /* every 5° */

RigLayout rig_layout_new(size_t takes, size_t loudspeakers)
{
    return (RigLayout){loudspeakers, NEW(Direction, loudspeakers), NEW(size_t, takes), NEW(double, takes)};
}

RigLayout rig_layout_guess(const CueSet *set, bool measured)
{
    RigLayout layout = {0, NEW(Direction, set->count),
                               NEW(size_t, set->count), seating_guess_turns(set), true};
    for (size_t i = 0; i < set->count && layout.loudspeaker_count <= MOST_RINGS; i++) {
        const double elevation_deg = set->directions[i].elevation_deg;
        size_t known = 0;
        while (known < layout.loudspeaker_count &&
               fabs(layout.places[known].elevation_deg - elevation_deg) > SAME_ELEVATION_DEG)
            known++;
        if (known == layout.loudspeaker_count)
            layout.places[layout.loudspeaker_count++] = (Direction){0, elevation_deg};
        layout.loudspeakers[i] = known;
    }
    if (!measured || layout.loudspeaker_count > min_size(MOST_RINGS, set->count / 2)) {
        layout.loudspeaker_count = 1;
        layout.places[0] = (Direction){0};
        memset(layout.loudspeakers, 0, set->count * sizeof *layout.loudspeakers);
    }
    return layout;
}

void rig_layout_free(RigLayout *layout)
{
    free(layout->places);
    free(layout->loudspeakers);
    free(layout->turned_deg);
    *layout = (RigLayout){0};
}

size_t *rig_layout_take_counts(const RigLayout *layout, size_t takes)
{
    size_t *counts = NEW(size_t, layout->loudspeaker_count);
    for (size_t i = 0; i < takes; i++)
        counts[layout->loudspeakers[i]]++;
    return counts;
}
