/* From a session's takes to measured.sofa, hrtf.sofa, report.html and the verdict. */
#pragma once

#include "calibration/store.h"
#include "cli/command.h"
#include "formats/session/session.h"

/* Follows the session's config, which must already point at the session's copies. */
bool finish_session(Session *session, const Calibration *calibration, Result *result, Error *error);
