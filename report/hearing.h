/* What the owner of an HRTF will hear with it, and with a dummy head's, as far as a model can tell. */
#pragma once

#include <jansson.h>

#include "report/dummy_head.h"
#include "report/report.h"

/* The prediction, or why there is none. `own` has the cues of the input's HRTF. */
json_t *hearing_json(const ReportInput *input, const Verdict *verdict, const SagittalCues *own,
                     const DummyHead *dummy);
