/* Warnings about a session as a whole, each with the command that cures it. */
#pragma once

#include "calibration/store.h"
#include "formats/session/session.h"

/* Those for which the verdict has words of its own. */
void warn_of_gaps(const Session *session, const Calibration *calibration);

/* The others, once it is known which takes are used. */
void warn_of_doubts(const Session *session);

/* Whether an imported session has so few directions that a fit would be all invention. */
bool too_few_to_fit(const Session *session);

/* What an imported session lacks for a whole sphere, in a sentence that the caller frees; or NULL. */
char *describe_shortfall(const Session *session);
