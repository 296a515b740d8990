/* A set at other directions. */
#pragma once

#include "core/hrir_set.h"
#include "core/sphere/grid.h"

typedef struct {
    size_t kept;        /* directions that took a response of the set as it is */
    const char *method; /* that fitted the others; NULL where there were none */
} Regridding;

/* Where every target has one of the set's directions within `near_enough_deg`, those responses are taken.
 * Otherwise the targets that the set lacks are fitted with `method`, or with the best one for NULL. */
bool regrid(const HrirSet *set, const Grid *target, double near_enough_deg, const char *method,
            HrirSet *result, Regridding *outcome, Error *error);
