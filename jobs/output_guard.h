/* The one rule for what an output may replace: an earlier result, and nothing that could not be made again.
 */
#pragma once

#include "core/hrir_set.h"
#include "jobs/request.h"

bool path_is_config(const char *path); /* by its ending */

/* Before any work. Refuses an input, a name that a session or a calibration keeps for itself, a config's
 * files, and a table, sound or SOFA file that is no result of ours. `extension` is that of the format to be
 * written. */
bool output_may_replace(const Request *request, const char *path, const char *extension, Error *error);

/* The same for a sweep, which may replace a sound only if `draft` has the very same bytes. */
bool output_may_hold_sweep(const Request *request, const char *path, const char *draft, Error *error);

typedef enum {
    CLAIM_PASSES, /* a step on the way, whose name a script may use for one subject after another */
    CLAIM_KEEPS,  /* an export, or a file whose name we chose: only this subject may replace it */
} Claim;

/* Once the input is read. Refuses a file that another subject keeps, and gives the set its mark. */
bool output_claim(const char *path, const char *input, Claim claim, HrirSet *set, Error *error);
