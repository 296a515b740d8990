/* From a session's takes to the responses of its measured directions. */
#pragma once

#include "core/hrir_set.h"
#include "formats/calibration/reference.h"
#include "jobs/chain/outcome.h"
#include "report/decay.h"

typedef struct DeconvolvedTakes DeconvolvedTakes; /* see acquire/takes.h */

/* Follows [processing] and [output], and records each choice in the attributes. A take that is damaged, or
 * wrong in hindsight, is set aside in the outcome. The set is empty where no take is good. `reference` and
 * `deconvolved`, which is used up, may be NULL. */
bool measured_responses(Outcome *outcome, const Reference *reference, DeconvolvedTakes *deconvolved,
                        HrirSet *set, ReportDecays *decays, Error *error);
