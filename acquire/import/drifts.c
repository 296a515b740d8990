/* The recorder's clock against the player's, from all takes together. */
#include "acquire/import/import.h"
#include "core/memory.h"
#include "core/number.h"
#include "impulse/clock/drift.h"
#include "impulse/external/found_sweeps.h"

#define ARRIVAL_SCATTER_S 0.0001 /* between the directions of one head */

/* A played series whose sweeps all arrive in one file spaces them by the player's clock. */
static void find_series_drifts(const Import *import)
{
    const size_t length = import->played.count;
    OWNED double *frames = NEW(double, length);
    for (size_t first = 0; first + length <= import->table->count; first++) {
        ImportedTake *takes = import->takes + first;
        size_t count = 0;
        for (; count < length && takes[count].count_in_file == length && takes[count].index_in_file == count;
             count++)
            frames[count] = takes[count].origin_frame + takes[count].quality.arrival_s * import->rate_hz;
        const double drift = drift_by_series(&import->played, frames, count, ARRIVAL_SCATTER_S);
        for (size_t i = 0; i < count && !isnan(drift); i++) {
            takes[i].drift = drift;
            takes[i].drift_is_exact = true;
        }
    }
}

/* Marks and series outvote the shapes of responses, which count only where a third of them speak. */
static double usual_drift(const Import *import)
{
    OWNED double *drifts = NEW(double, 2 * import->count);
    size_t exact = 0, told = 0, usable = 0;
    for (const ImportedTake *take = import->takes; take < import->takes + import->count; take++) {
        if (!quality_is_usable(&take->quality))
            continue;
        usable++;
        if (take->drift_is_exact)
            drifts[import->count + exact++] = take->drift;
        if (!isnan(take->drift))
            drifts[told++] = take->drift;
    }
    return exact ? median(drifts + import->count, exact) : 3 * told > usable ? median(drifts, told) : NAN;
}

/* One drift for all keeps any error of it common to the takes and their references, where it cancels. */
void import_follow_drift(const Import *import, double usual)
{
    for (ImportedTake *take = import->takes; take < import->takes + import->count; take++)
        if (!take->drift_is_exact &&
            !(drift_smear_s(&import->played.sweep, take->drift - usual) > LOUDSPEAKER_SMEAR_S))
            take->drift = usual;
}

void import_settle_drifts(Import *import)
{
    find_series_drifts(import);
    import->drift = usual_drift(import);
    import_follow_drift(import, isnan(import->drift) ? 0 : import->drift);
}
