#include "report/inspect.h"

#include "core/memory.h"
#include "core/number.h"
#include "core/sphere/grids/generator.h"

enum { PROBES = 500 };

double inspect_late_share(const HrirSet *set)
{
    const size_t late_taps = set->taps / 10;
    const double total = energy(set->samples, set->count * EARS * set->taps);
    double late = 0;
    for (size_t i = 0; i < set->count * EARS; i++)
        late += energy(hrir(set, i / EARS, i % EARS) + set->taps - late_taps, late_taps);
    return total > 0 ? late / total : 0;
}

static bool any_within(const Vector *vectors, size_t count, Vector probe, double angle_deg)
{
    const double least = cos(radians(angle_deg));
    for (size_t i = 0; i < count; i++)
        if (vector_dot(vectors[i], probe) >= least)
            return true;
    return false;
}

Coverage inspect_coverage(const HrirSet *hrtf, const HrirSet *measured)
{
    OWNED Vector *offered = direction_vectors(hrtf->directions, hrtf->count);
    OWNED Vector *known = measured ? direction_vectors(measured->directions, measured->count) : NULL;
    size_t covered = 0, guessed = 0;
    for (size_t i = 0; i < PROBES; i++) {
        const Vector probe = direction_vector(spiral_probe(i, PROBES)); /* each stands for the same area */
        if (!any_within(offered, hrtf->count, probe, COVERED_WITHIN_DEG))
            continue;
        covered++;
        guessed += measured && !any_within(known, measured->count, probe, GUESSED_BEYOND_DEG);
    }
    return (Coverage){(double)covered / PROBES, covered ? (double)guessed / covered : 0};
}
