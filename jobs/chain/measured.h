/* From a session's takes to the responses of its measured directions. */
#pragma once

#include "core/hrir_set.h"
#include "formats/calibration/reference.h"
#include "formats/session/session.h"
#include "report/decay.h"

/* Follows [processing] and [output], and records each choice in the attributes. A take that is damaged, or
 * wrong in hindsight, is set aside in memory. The set is empty where no take is good. `reference` may be
 * NULL. */
bool measured_responses(Session *session, const Reference *reference, HrirSet *set, ReportDecays *decays,
                        Error *error);
