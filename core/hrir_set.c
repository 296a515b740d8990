#include "core/hrir_set.h"

#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "core/memory.h"
#include "core/number.h"

bool hrir_set_check_size(size_t count, size_t taps, Error *error)
{
    if (count > LIMIT_DIRECTIONS)
        return REFUSE(error, "%zu directions are more than the limit of %d; use a coarser grid", count,
                      LIMIT_DIRECTIONS);
    if (taps > LIMIT_TAPS)
        return REFUSE(error, "%zu taps are more than the limit of %d; use shorter responses", taps,
                      LIMIT_TAPS);
    if (count * EARS * taps > LIMIT_SET_SAMPLES)
        return REFUSE(
            error,
            "%zu directions of %zu taps are more than the limit of %d samples in all; use a coarser "
            "grid or shorter responses",
            count, taps, LIMIT_SET_SAMPLES);
    return true;
}

HrirSet hrir_set_new(size_t count, size_t taps, double rate_hz)
{
    HrirSet set = {
        count, taps, rate_hz, NEW(Direction, count), NEW(double, count), NEW(double, count * EARS * taps)};
    for (size_t i = 0; i < count; i++)
        set.distances_m[i] = 1;
    return set;
}

HrirSet hrir_set_like(const HrirSet *model, const Direction *directions, size_t count, size_t taps)
{
    HrirSet set = hrir_set_new(count, taps, model->rate_hz);
    const double distance_m = median(model->distances_m, model->count);
    for (size_t i = 0; i < count; i++) {
        set.directions[i] = directions[i];
        set.distances_m[i] = distance_m;
    }
    attributes_merge(&set.attributes, &model->attributes);
    return set;
}

HrirSet hrir_set_subset(const HrirSet *set, const size_t *rows, size_t count)
{
    HrirSet subset = hrir_set_new(count, set->taps, set->rate_hz);
    if (set->expected_error_db)
        subset.expected_error_db = NEW(double, count);
    for (size_t i = 0; i < count; i++) {
        const size_t row = rows ? rows[i] : i;
        subset.directions[i] = set->directions[row];
        subset.distances_m[i] = set->distances_m[row];
        if (set->expected_error_db)
            subset.expected_error_db[i] = set->expected_error_db[row];
        memcpy(hrir(&subset, i, 0), hrir(set, row, 0), EARS * set->taps * sizeof(double));
    }
    attributes_merge(&subset.attributes, &set->attributes);
    return subset;
}

bool hrir_set_is_finite(const HrirSet *set)
{
    return isfinite(energy(set->samples, set->count * EARS * set->taps));
}

void hrir_set_free(HrirSet *set)
{
    free(set->directions);
    free(set->distances_m);
    free(set->samples);
    free(set->expected_error_db);
    attributes_free(&set->attributes);
    *set = (HrirSet){0};
}
