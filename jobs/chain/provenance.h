/* What a session's SOFA files say about their making. */
#pragma once

#include "acquire/takes.h"
#include "calibration/apply/equalise.h"

void provenance_record(const TakeReader *reader, const Reference *reference, const AppliedSettings *settings,
                       Attributes *attributes);
