#include "process/pair.h"

#include "core/memory.h"
#include "core/notice.h"
#include "core/number.h"
#include "core/signal/resample.h"
#include "core/sphere/finder.h"
#include "process/equalise.h"

/* Fills both lists of rows, and returns their length. */
static size_t match(const HrirSet *truth, const HrirSet *other, double tolerance_deg, size_t *truth_rows,
                    size_t *other_rows)
{
    OWNED size_t *nearest = nearest_rows(other->directions, other->count, truth->directions, truth->count);
    size_t count = 0;
    for (size_t i = 0; i < truth->count; i++) {
        /* Where both files repeat a direction in the same rows, each repeat keeps its own partner. */
        const bool in_step =
            i < other->count &&
            direction_angle_deg(truth->directions[i], other->directions[i]) < SAME_DIRECTION_DEG;
        truth_rows[count] = i;
        other_rows[count] = in_step ? i : nearest[i];
        count += in_step ||
                 direction_angle_deg(truth->directions[i], other->directions[nearest[i]]) <= tolerance_deg;
    }
    return count;
}

bool pair_new(const HrirSet *truth, const HrirSet *other, double tolerance_deg, Pair *pair, Error *error)
{
    OWNED size_t *truth_rows = NEW(size_t, truth->count);
    OWNED size_t *other_rows = NEW(size_t, truth->count);
    const size_t count = match(truth, other, tolerance_deg, truth_rows, other_rows);
    if (!count)
        return REFUSE(error,
                      "no direction of one lies within %g degrees of a direction of the other; upsample to "
                      "the same grid first, or allow more with {{option tolerance}}",
                      tolerance_deg);
    if (!hrir_set_check_size(count, other->taps, error))
        return false;
    pair->truth = hrir_set_subset(truth, truth_rows, count);
    pair->other = hrir_set_subset(other, other_rows, count);
    if (other->rate_hz != truth->rate_hz) {
        WARN("the rates differ, so the second HRTF is resampled from %g to %g Hz", other->rate_hz,
             truth->rate_hz);
        SCOPED(hrir_set_free) HrirSet matched = pair->other;
        pair->other = (HrirSet){0};
        if (!hrir_set_resample(&matched, truth->rate_hz, &pair->other, error))
            return false;
    }
    HrirSet *shorter = pair->truth.taps < pair->other.taps ? &pair->truth : &pair->other;
    const size_t taps = max_size(pair->truth.taps, pair->other.taps);
    if (shorter->taps < taps)
        set_length(shorter, taps);
    return true;
}

void pair_free(Pair *pair)
{
    hrir_set_free(&pair->truth);
    hrir_set_free(&pair->other);
}
