/* A set at other directions. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"

typedef struct {
    size_t kept;        /* directions that took a response of the set as it is */
    const char *method; /* that fitted the others; NULL where there were none */
} Regridding;

/* A target within `tolerance_deg` of one of the set's directions takes its response unchanged. The others are
 * fitted with `method`, or with the best one for NULL. */
bool regrid(const HrirSet *set, const Grid *target, double tolerance_deg, const char *method, HrirSet *result,
            Regridding *outcome, Error *error);
