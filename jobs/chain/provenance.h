/* What a session's SOFA files say about their making. */
#pragma once

#include "calibration/apply/equalise.h"
#include "formats/calibration/reference.h"
#include "jobs/chain/outcome.h"

void provenance_record(const Outcome *outcome, const Source *sources, const Reference *reference,
                       const AppliedSettings *settings, Attributes *attributes);
