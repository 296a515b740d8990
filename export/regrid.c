#include "export/regrid.h"

#include <string.h>

#include "core/memory.h"
#include "core/sphere/finder.h"
#include "process/upsample.h"

bool regrid(const HrirSet *set, const Grid *target, double tolerance_deg, const char *method, HrirSet *result,
            Regridding *outcome, Error *error)
{
    if (!hrir_set_check_size(target->count, set->taps, error))
        return false;
    OWNED size_t *rows = nearest_rows(set->directions, set->count, target->directions, target->count);
    OWNED bool *near = NEW(bool, target->count);
    *outcome = (Regridding){0};
    for (size_t i = 0; i < target->count; i++) {
        near[i] = direction_angle_deg(set->directions[rows[i]], target->directions[i]) <= tolerance_deg;
        outcome->kept += near[i];
    }
    if (outcome->kept == target->count) {
        *result = hrir_set_subset(set, rows, target->count);
        memcpy(result->directions, target->directions, target->count * sizeof(Direction));
        return true;
    }
    UpsampleOptions options = UPSAMPLE_DEFAULTS;
    UpsampleOutcome fit = {0};
    options.method = method;
    if (!upsample(set, target, &options, result, &fit, error))
        return false;
    outcome->method = fit.method;
    for (size_t i = 0; i < target->count; i++) {
        if (!near[i])
            continue;
        memcpy(hrir(result, i, 0), hrir(set, rows[i], 0), EARS * set->taps * sizeof(double));
        if (result->expected_error_db)
            result->expected_error_db[i] = set->expected_error_db ? set->expected_error_db[rows[i]] : 0;
    }
    return true;
}
