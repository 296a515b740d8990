/* Gives each loudspeaker of a session its window. */
#pragma once

#include "acquire/takes.h"
#include "report/decay.h"

/* Looks for the room in each source's reference, or else in its takes among `good`. The decays borrow the
 * names of the session's loudspeakers. */
bool windows_choose(const TakeReader *reader, const Measurements *good, bool divided, ReportDecays *decays,
                    Error *error);
